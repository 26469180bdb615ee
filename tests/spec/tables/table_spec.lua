local expect = require "support.expect"
local firn = require "firn"
local summary = require "support.reading".summary

local function sample()
  return firn.table { x = { 0.1, 0.1, 3 * 0.1, 0 / 0 }, T = { 1, 2, 3, 4 }, name = { "a", "b", "a", "" } }
end

describe("firn.table", function()
  it("sorts its columns by name, and counts its rows", function()
    assert.same({ "T", "name", "x" }, sample():columns())
    assert.same({ 4, 0, 0 }, { #sample(), #firn.table { a = {} }, #firn.table {} })
  end)

  it("copies the lists", function()
    local list = { 1, 2 }
    local data = firn.table { a = list }
    list[1] = 9
    assert.equal(1, data.a[1])
  end)

  it("has columns that act as sequences", function()
    local T, seen = sample().T, {}
    for i, value in ipairs(T) do seen[i] = value end
    assert.same({ 1, 2, 3, 4 }, seen)
    assert.same(seen, { table.unpack(T) })
    assert.equal("1 2 3 4", table.concat(T, " "))
    assert.same({}, { T[0], T[5], T[1.5], T["1"] })
    assert.equal("column of 4 values: 1, 2, 3, 4", tostring(T))
  end)

  it("keeps integers where a column has nothing else", function()
    local data = firn.table { a = { 1, 2 }, b = { 1, 2.5 } }
    assert.same({ "integer", "float" }, { math.type(data.a[1]), math.type(data.b[1]) })
  end)

  it("lets a method win over a column of its name", function()
    local data = firn.table { rows = { 7 }, meta = { 8 } }
    assert.is_function(data.rows)
    assert.same({}, data.meta)
    assert.same({ 7, 8 }, { data:column "rows"[1], data:column "meta"[1] })
  end)

  it("takes about 8 bytes a number", function()
    local list = {}
    for i = 1, 100000 do list[i] = i / 7 end
    sample()
    collectgarbage()
    local before = collectgarbage "count"
    local data = firn.table { a = list }
    collectgarbage()
    expect.close((collectgarbage "count" - before) * 1024 / #data, 8, 0.05)
  end)

  it("cannot be changed", function()
    local data = sample()
    expect.refusal(function() data.T = {} end, "cannot be changed")
    expect.refusal(function() data.T[1] = 0 end, "cannot be changed", "data:with")
    expect.refusal(function() table.sort(data.T, function(a, b) return a > b end) end, "cannot be changed")
    table.remove(data:columns())
    assert.equal(3, #data:columns())
  end)

  it("refuses what is no table, and names the cause", function()
    expect.refusal(function() firn.table { a = { 1 }, b = { 1, 2 } } end, "same length", "'b' has 2")
    expect.refusal(function() firn.table { a = { 1, "x" } } end, "row 2 of column 'a'", "'x'")
    expect.refusal(function() firn.table { a = { true } } end, "row 1 of column 'a'", "true")
    expect.refusal(function() firn.table { a = { 1, nil, 3 } } end, "item 2 is nil")
    expect.refusal(function() firn.table { a = 5 } end, "column 'a'", "a list")
    expect.refusal(function() firn.table { { 1, 2 } } end, "by name")
    expect.refusal(function() sample():column "nmae" end, "did you mean 'name'")
    expect.refusal(function() sample().columns() end, "with a colon")
  end)

  it("prints its size and its rows, or those at each end", function()
    assert.equal("table of 2 rows and 2 columns\n    a    b\n  0.5    x\n  NaN  y\\9",
      tostring(firn.table { a = { 0.5, 0 / 0 }, b = { "x", "y\t" } }))
    local list = {}
    for i = 1, 100 do list[i] = i end
    assert.matches("^table of 100 rows and 1 column a 1 2 3 4 5 %.%.%. 96 97 98 99 100$",
      (tostring(firn.table { a = list }):gsub("%s+", " ")))
  end)
end)

describe("a table's", function()
  it("rows are plain tables of their own", function()
    local rows = {}
    for row in sample():where { name = "a" }:rows() do table.insert(rows, row) end
    assert.same({ { T = 1, name = "a", x = 0.1 }, { T = 3, name = "a", x = 3 * 0.1 } }, rows)
  end)

  it("where takes values, lists of them, and functions", function()
    local function Ts(condition) return table.concat(sample():where(condition).T, " ") end
    assert.equal("1 2", Ts { x = 0.1 })
    assert.equal("1", Ts { x = 0.1, name = "a" })
    assert.equal("2 4", Ts { T = { 4, 2, 9 } })
    assert.equal("4", Ts { x = 0 / 0 })
    assert.equal("", Ts { x = 0.2 })
    assert.equal("1 2 3 4", Ts {})
    assert.equal("3 4", Ts(function(row) return row.T > 2 end))
  end)

  it("where overlooks rounding, unless the value itself is there", function()
    assert.equal(3, sample():where { x = 0.3 }.T[1])
    assert.equal("x=0.3", summary(firn.table { x = { 0.3, 3 * 0.1 } }:where { x = 0.3 }))
    assert.equal(0, #sample():where { x = 0.3000001 })
  end)

  it("with adds columns in the order of their names, and replaces others in place", function()
    local data = firn.table { b = { 1, 2 }, c = { 3, 4 } }
    local more = data:with { z = "k", a = { 5, 6 }, b = function(row) return row.b * row.c end }
    assert.equal("b=3,8 c=3,4 a=5,6 z='k','k'", summary(more))
    assert.equal("b=1,2 c=3,4", summary(data))
  end)

  it("select picks and orders columns", function()
    assert.same({ "x", "T" }, sample():select { "x", "T" }:columns())
  end)

  it("groups come in the order of their first rows, the missing values as one", function()
    local seen = {}
    for value, part in firn.table { k = { 2, 0 / 0, 1, 2, 0 / 0 }, i = { 1, 2, 3, 4, 5 } }:groups "k" do
      table.insert(seen, (value == value and value or "NaN") .. ": " .. table.concat(part.i, " "))
    end
    assert.same({ "2.0: 1 4", "NaN: 2 5", "1.0: 3" }, seen)
  end)

  it("meta goes to the tables made from it, as a copy", function()
    local data = sample()
    data.meta.notes = { "mine" }
    for _, made in ipairs { data:where { T = 1 }, data:with { a = 1 }, data:select { "T" } } do
      assert.same({ "mine" }, made.meta.notes)
      made.meta.notes[1] = "changed"
    end
    assert.same({ "mine" }, data.meta.notes)
  end)

  it("methods refuse bad arguments at the caller's line", function()
    local data = sample()
    expect.refusal(function() data:where { t = 1 } end, "no column 't'", "'T'")
    expect.refusal(function() data:where { T = "1" } end, "column 'T'", "a number")
    expect.refusal(function() data:where "T" end, "the condition")
    expect.refusal(function() data:where(function() error "mine" end) end, "the condition failed", "mine")
    expect.refusal(function() data:with { a = function() end } end, "row 1 of column 'a'", "nil")
    expect.refusal(function() data:with { a = { 1 } } end, "must have 4 rows")
    expect.refusal(function() data:select { "T", "T" } end, "named twice")
    expect.refusal(function() data:select {} end, "at least 1")
    expect.refusal(function() data:groups "y" end, "no column 'y'")
  end)
end)
