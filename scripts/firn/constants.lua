-- Physical constants. R and k_B are exact in the SI; mu_B is CODATA's of 2022.
return {
  R = 8.31446261815324, -- J/(mol K)
  meV = 0.08617333262145, -- k_B in meV/K
  per_cm = 0.69503480048613, -- k_B / hc in cm⁻¹/K
  muB = 0.67171381472, -- mu_B / k_B in K/T
}
