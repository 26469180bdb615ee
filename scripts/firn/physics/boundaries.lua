-- Finds where the phase changes along a line of models.
--
-- A scan brackets each boundary, and without disorder bisection ends the matter. With disorder, a finite population
-- puts the boundary at a random place, so near it the phase of a flow is a coin's toss. Logistic regression on many
-- independent flows finds where the odds are even, and its error. That rests on nothing but the ends of flows, so it
-- serves every kind of boundary. Small populations come first, and say where and how large the next must be.
local boundaries = {}

---@alias firn.Phase "paramagnet"|"ordered"|"spin glass"

---@class firn.Effort
---@field members integer of a population
---@field horizon integer the most levels to follow
---@field thinning? number the factor on the members from level to level
---@field guard? integer 1 for as many more members as nearby percolation asks for

---Each call draws new populations. Distances are by level, between pairs of flows with the same random numbers: in
---their mean strength, with the couplings' signs or without. Their second list is the room: how far that strength is
---from 0 and from 1.
---@class firn.Line
---@field phases fun(at: number, flows: integer, effort: firn.Effort): firn.Phase[], boolean and whether they are exact
---@field distances fun(from: number, to: number, members: integer, top: integer, signed: boolean): number[], number[]
---@field expect fun(members: number) is told how many members of all flows are still to come

---@class firn.Boundary
---@field value number
---@field error number
---@field rate number at which nearby flows part
---@field below firn.Phase
---@field above firn.Phase

---@alias firn.PlaceOnLine { at: number, phase: firn.Phase, is_exact: boolean }

---@class firn.BoundarySearch
---@field line firn.Line
---@field low number
---@field high number
---@field tolerance number
---@field wants_rate boolean for its own sake; steering the search takes only a rough one

local INTERVALS = 32
local GLANCE = { members = 1024, horizon = 128 }
local SHORT_HORIZON = 256
local WITNESSES, FIRST_WITNESSES = 12, 4
local FIRST_MEMBERS, FEWEST_FINAL_MEMBERS, MOST_MEMBERS = 1024, 8192, 1 << 20

---Trials lie so many widths of the logistic curve from its centre, where they tell both the centre and the width.
local OFFSET = 1.3
---A trial flow there gives the centre to so many widths.
local WIDTHS_PER_FLOW = 2.44
---Fewer flows would leave the error itself too uncertain, and more would need smaller populations, with more bias.
local FINAL_FLOWS = 256

---Flows that part more slowly than this are taken for marginal: no faster than a power of the level.
local MARGINAL = 1.1

---Flows part at a steady rate until their distance is this share of their room.
local LINEAR = 0.4
---For a good rate, the width of the odds is at most this share of the reach.
local NARROW, FEWEST_RATE_MEMBERS, MOST_RATE_MEMBERS = 1 / 120, 1 << 15, 1 << 19

---Marginal flows pass a bottleneck, in a time that grows as the boundary nears.
---@param members integer
---@return integer
local function horizon_for(members)
  return math.ceil(16 * math.sqrt(members))
end

---@param phases firn.Phase[]
---@return firn.Phase commonest
---@return boolean is_unanimous
local function vote(phases)
  local counts, best = {}, phases[1]
  for _, phase in ipairs(phases) do
    counts[phase] = (counts[phase] or 0) + 1
    if counts[phase] > counts[best] then best = phase end
  end
  return best, counts[best] == #phases
end

---The phase at one place. Populations grow until all flows agree.
---@param line firn.Line
---@param at number
---@param is_hasty? boolean gives up after the first size
---@return firn.Phase
---@return boolean is_sure
---@return boolean is_exact
function boundaries.phase_at(line, at, is_hasty)
  local members = 4096
  while true do
    local effort, is_last = { members = members, horizon = horizon_for(4096), guard = 1 }, members == MOST_MEMBERS
    local phases, is_exact = line.phases(at, FIRST_WITNESSES, effort)
    local phase, is_sure = vote(phases)
    if is_sure and not is_exact or is_last then
      local more = line.phases(at, WITNESSES - FIRST_WITNESSES, effort)
      phase, is_sure = vote(table.move(more, 1, #more, #phases + 1, phases))
    end
    if is_sure or is_last or is_hasty then return phase, is_sure, is_exact end
    members = 4 * members
  end
end

-- Without disorder

---@param line firn.Line
---@param at number
---@param offset number
---@return number
local function exact_rate(line, at, offset)
  local distances = line.distances(at - offset, at, 1, 512, true)
  for level = 3, #distances do
    if distances[level] > 1e-7 then -- far above rounding, and still linear. Two levels, since a flow may alternate
      return math.sqrt(distances[level] / distances[level - 2])
    end
  end
  return 1
end

---@param search firn.BoundarySearch
---@param from firn.PlaceOnLine
---@param to firn.PlaceOnLine
---@return firn.Boundary
local function bisect(search, from, to)
  local low, high = from.at, to.at
  local middle = low / 2 + high / 2
  while low < middle and middle < high and high - low > 1e-30 * (to.at - from.at) do
    if search.line.phases(middle, 1, GLANCE)[1] == from.phase then low = middle else high = middle end
    middle = low / 2 + high / 2
  end
  local offset = math.min(1e-14 * math.max(math.abs(middle), math.min(to.at - from.at, 1)), low - search.low)
  return { value = low == from.at and low or middle, error = 0.0, rate = exact_rate(search.line, low, offset),
    below = from.phase, above = to.phase }
end

-- With disorder

---@class firn.Trial
---@field at number
---@field flows integer
---@field above integer how many of them ended above the boundary

---The chance to end above the boundary is 1 / (1 + exp((centre - at) / width)).
---@class firn.Odds
---@field centre number
---@field width number
---@field error number of the centre
---@field doubt number the relative error of the width

---Maximum likelihood, by Newton's method from even odds everywhere.
---@param trials firn.Trial[]
---@param origin number
---@param unit number
---@return firn.Odds? odds nil unless they rise
local function regress(trials, origin, unit)
  local intercept, slope = 0, 0
  for _ = 1, 100 do
    local weight, first, second, excess, moment = 0, 0, 0, 0, 0
    for _, trial in ipairs(trials) do
      local u = (trial.at - origin) / unit
      local chance = 1 / (1 + math.exp(-intercept - slope * u))
      local variance, residual = trial.flows * chance * (1 - chance), trial.above - trial.flows * chance
      weight, first, second = weight + variance, first + variance * u, second + variance * u * u
      excess, moment = excess + residual, moment + residual * u
    end
    local mean = first / weight
    local spread = second - first * mean
    local turn = (moment - mean * excess) / spread
    intercept, slope = intercept + excess / weight - mean * turn, slope + turn
    if math.abs(turn) + math.abs(excess / weight) < 1e-6 then
      local centre = -intercept / slope
      return slope > 0 and {
        centre = origin + unit * centre, width = unit / slope, doubt = 1 / (slope * math.sqrt(spread)),
        error = unit / slope * math.sqrt(1 / weight + (centre - mean) ^ 2 / spread),
      } or nil
    end
  end
end

---The flows of one size of population.
---@class firn.Stage
---@field effort firn.Effort
---@field is_above fun(phase: firn.Phase): boolean
---@field centre number of the next two trials
---@field offset number
---@field trials firn.Trial[]
---@field flows integer in all
---@field phases firn.Phase[] of those that ended above
---@field last_below number the highest place where a flow ended below
---@field first_above number

---@param search firn.BoundarySearch
---@param at number
---@return number
local function within(search, at)
  return math.max(search.low, math.min(search.high, at))
end

---@param search firn.BoundarySearch
---@param stage firn.Stage
---@param flows integer on each side
local function try_both_sides(search, stage, flows)
  for side = -1, 1, 2 do
    local trial = { at = within(search, stage.centre + side * stage.offset), flows = flows, above = 0 }
    for _, phase in ipairs((search.line.phases(trial.at, flows, stage.effort))) do
      if stage.is_above(phase) then
        trial.above, stage.first_above = trial.above + 1, math.min(stage.first_above, trial.at)
        table.insert(stage.phases, phase)
      else
        stage.last_below = math.max(stage.last_below, trial.at)
      end
    end
    table.insert(stage.trials, trial)
    stage.flows = stage.flows + flows
  end
end

---Moves the next trials to where they tell most.
---@param search firn.BoundarySearch
---@param stage firn.Stage
---@return firn.Odds? odds once they are known
local function aim(search, stage)
  local gap, finest = stage.first_above - stage.last_below, search.tolerance / 20
  if gap == math.huge then
    local direction = #stage.phases == 0 and 1 or -1
    stage.centre, stage.offset = within(search, stage.centre + 3 * direction * stage.offset), 2 * stage.offset
  elseif gap >= 0 then
    stage.centre, stage.offset = stage.last_below + gap / 2, gap > 0 and gap / 6 or stage.offset / 2
    if stage.offset < math.max(finest, 1e-15 * math.abs(stage.centre)) then -- too sharp for its width to matter
      return { centre = stage.centre, width = stage.offset, error = 3 * stage.offset, doubt = 0 }
    end
  else
    local odds = regress(stage.trials, stage.centre, stage.offset)
    stage.centre = within(search, odds and odds.centre or stage.centre)
    stage.offset = math.min(odds and OFFSET * odds.width or math.huge, 2 * stage.offset)
    return odds
  end
  stage.offset = math.min(stage.offset, search.high - search.low)
end

---A first look at the odds.
---@param search firn.BoundarySearch
---@param stage firn.Stage
---@return firn.Odds? odds nil where the range is too narrow to show them
local function survey(search, stage)
  local wide = 0
  while wide < 8 do
    local is_mixed = stage.last_below > stage.first_above
    try_both_sides(search, stage, is_mixed and 8 or 4)
    local odds = aim(search, stage)
    if odds and odds.doubt < 0.3 and (odds.doubt == 0 or odds.error < odds.width / 2) then return odds end
    if 2 * stage.offset >= search.high - search.low or stage.flows > FINAL_FLOWS then wide = wide + 1 end
  end
end

---The rate at which flows part, over the second half of their way apart.
---@param search firn.BoundarySearch
---@param centre number
---@param offset number
---@param members integer
---@param is_signed boolean
---@param is_apart fun(distance: number, room: number): boolean
---@return number? rate nil if they stay together
---@return number? reach the way along the line over which the bare bonds' strength would cross its room
local function sampled_rate(search, centre, offset, members, is_signed, is_apart)
  local from, to, levels = within(search, centre - offset), within(search, centre + offset), 16
  while levels <= 256 do
    local distances, rooms = search.line.distances(from, to, members, levels, is_signed)
    for level = 2, levels do
      local half = level // 2
      if distances[half] > 0 and is_apart(distances[level], rooms[level]) then
        local rate = (distances[level] / distances[half]) ^ (1 / (level - half))
        return rate, (to - from) * rate ^ half * rooms[half] / distances[half]
      end
    end
    levels = 2 * levels
  end
end

---Good enough to tell marginal flows, which takes following them far.
---@param search firn.BoundarySearch
---@param odds firn.Odds
---@param members integer
---@param is_signed boolean
---@return number rate
---@return number reach
local function rough_rate(search, odds, members, is_signed)
  local rate, reach = sampled_rate(search, odds.centre, math.max(2 * odds.width, odds.error), members, is_signed,
    function(distance) return distance > 0.1 end)
  return rate or 1, math.max(reach or math.huge, odds.width)
end

---The rate for nu. Flows start close enough to a well known boundary to part steadily for some levels.
---@param search firn.BoundarySearch
---@param odds firn.Odds
---@param members integer that gave the odds
---@param is_signed boolean
---@param rough number the rate, to foresee the next level
---@param reach number
---@return number
local function fine_rate(search, odds, members, is_signed, rough, reach)
  local wanted = members * (odds.width / (NARROW * reach)) ^ 2
  local chosen = math.ceil(math.max(FEWEST_RATE_MEMBERS, math.min(wanted, MOST_RATE_MEMBERS)))
  local offset = 2 * math.max(odds.width * math.sqrt(members / chosen), odds.error)
  return sampled_rate(search, odds.centre, offset, chosen, is_signed,
    function(distance, room) return rough * distance > LINEAR * room end) or rough
end

---Adds flows until the error meets a goal.
---@param search firn.BoundarySearch
---@param stage firn.Stage
---@param odds firn.Odds
---@param goal number
---@return firn.Odds
local function complete(search, stage, odds, goal)
  while odds.doubt > 0 and (odds.error > goal or stage.flows < FINAL_FLOWS) do
    local missing = math.max(FINAL_FLOWS, stage.flows * (odds.error / goal) ^ 2) - stage.flows
    search.line.expect(missing * stage.effort.members)
    try_both_sides(search, stage, math.ceil(math.max(8, math.min(missing, stage.flows) / 2)))
    odds = aim(search, stage) or odds
  end
  return odds
end

---The members with which FINAL_FLOWS flows meet the tolerance, and the bias is a quarter of it.
---@param search firn.BoundarySearch
---@param stage firn.Stage
---@param odds firn.Odds
---@param bias number which falls as 1 / members
---@return number
local function members_needed(search, stage, odds, bias)
  local for_noise = stage.effort.members * (WIDTHS_PER_FLOW * odds.width / search.tolerance) ^ 2 / FINAL_FLOWS
  return math.max(for_noise, 4 * stage.effort.members * bias / search.tolerance, FEWEST_FINAL_MEMBERS)
end

---@param members integer
---@param rate number at which flows part; 1 if they are marginal, or if it is not known
---@param is_above fun(phase: firn.Phase): boolean
---@param centre number
---@param offset number
---@return firn.Stage
local function new_stage(members, rate, is_above, centre, offset)
  local effort = rate == 1 and { members = members, horizon = horizon_for(members) }
    or { members = members, horizon = SHORT_HORIZON, thinning = math.min(rate, 2) ^ -0.75, guard = 1 }
  return { effort = effort, is_above = is_above, centre = centre, offset = offset, trials = {}, flows = 0, phases = {},
    last_below = -math.huge, first_above = math.huge }
end

---Goes from stage to stage. The bias counts as error. Where flows are marginal it is as large as their scatter, and
---more flows do not help. It falls about as members^(-2/3), and so follows from the change since the last stage.
---@param search firn.BoundarySearch
---@param below firn.Phase
---@param stage firn.Stage the first
---@return firn.Boundary? boundary nil if it turns out to lie beyond the range
local function locate(search, below, stage)
  local tolerance, last_centre = search.tolerance, math.huge
  while true do
    local members, odds = stage.effort.members, survey(search, stage)
    local is_last, needed, rate = members == MOST_MEMBERS, 4 * members, 1
    if odds then
      local above, bias = vote(stage.phases), math.abs(odds.centre) / members
      local is_signed = below == "ordered" or above == "ordered"
      local reach
      rate, reach = rough_rate(search, odds, members, is_signed)
      if rate < MARGINAL then
        local change = stage.effort.thinning and math.huge or math.abs(odds.centre - last_centre)
        rate, bias = 1, math.max(change < math.huge and change / 1.5 or 4 * odds.width, odds.width, bias)
        is_last = is_last or change < math.huge and odds.error ^ 2 + bias ^ 2 <= tolerance ^ 2
      else
        bias = math.max(bias, odds.width ^ 2 / reach) -- noise at second order, which counts where few members matter
        needed = members_needed(search, stage, odds, bias)
        is_last = is_last or members >= FEWEST_FINAL_MEMBERS and needed <= 2 * members
        local goal = math.sqrt(math.max(tolerance ^ 2 - bias ^ 2, bias ^ 2 / 4))
        odds = is_last and complete(search, stage, odds, goal) or odds
        rate = is_last and search.wants_rate and fine_rate(search, odds, members, is_signed, rate, reach) or rate
      end
      if is_last then
        return { value = within(search, odds.centre), error = math.sqrt(odds.error ^ 2 + bias ^ 2), rate = rate,
          below = below, above = vote(stage.phases) }
      end
      last_centre = stage.effort.thinning and math.huge or odds.centre
    elseif stage.first_above - stage.last_below == math.huge then
      if members > FEWEST_FINAL_MEMBERS then return nil end
    elseif is_last then
      local width = search.high - search.low
      return { value = search.low + width / 2, error = width / math.sqrt(12), rate = 0 / 0, below = below,
        above = vote(stage.phases) }
    end
    search.line.expect(FINAL_FLOWS * needed)
    local more = math.ceil(math.min(needed, 16 * members, MOST_MEMBERS))
    local offset = odds and stage.offset * math.sqrt(members / more) or stage.offset
    stage = new_stage(more, rate, stage.is_above, stage.centre, offset)
  end
end

-- The scan

---Adds the boundaries between two places whose phases differ. A third phase may lie between them.
---@param search firn.BoundarySearch
---@param found firn.Boundary[]
---@param from firn.PlaceOnLine
---@param to firn.PlaceOnLine
---@param most number
local function resolve(search, found, from, to, most)
  ---@param below firn.Phase
  ---@param is_above fun(phase: firn.Phase): boolean
  ---@return firn.Boundary?
  local function sample(below, is_above)
    local offset = (to.at - from.at) / 2
    return locate(search, below, new_stage(FIRST_MEMBERS, 1, is_above, from.at + offset, offset))
  end

  local first = from.is_exact and to.is_exact and bisect(search, from, to)
    or sample(from.phase, function(phase) return phase ~= from.phase end)
  found[#found + 1] = first
  if not first or first.above == to.phase or #found >= most then return end
  found[#found + 1] = sample(first.above, function(phase) return phase == to.phase end)
end

---The lowest boundaries in a range, in rising order.
---@param search firn.BoundarySearch
---@param most number
---@return firn.Boundary[]
---@return firn.Phase phase at the low end
function boundaries.find(search, most)
  local line, found = search.line, {}
  local lowest, _, is_exact = boundaries.phase_at(line, search.low)
  local last = { at = search.low, phase = lowest, is_exact = is_exact }
  for i = 1, INTERVALS do
    local share, is_end = i / INTERVALS, i == INTERVALS
    local at = is_end and search.high or within(search, (1 - share) * search.low + share * search.high)
    local phases, is_exact_here = line.phases(at, 2, GLANCE)
    local phase, is_sure = vote(phases)
    if is_end or not is_sure or phase ~= last.phase then phase, is_sure = boundaries.phase_at(line, at, not is_end) end
    local here = { at = at, phase = phase, is_exact = is_exact_here }
    if is_sure or is_end then
      if here.phase ~= last.phase then resolve(search, found, last, here, most) end
      if #found >= most then break end
      last = here
    end
  end
  return found, lowest
end

return boundaries
