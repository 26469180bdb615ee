-- The analysis of a curve of 100 points: a gap under electrons and phonons, with 1 % noise.
package.path = "tests/?.lua;" .. package.path
local firn = require "firn"
local planted = require "support.planted"

math.randomseed(1)
assert(firn.calorimetry.analyse(planted.measure((planted.gap())))[1].gaps[1])
