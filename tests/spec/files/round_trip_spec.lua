local firn = require "firn"
local shell = require "support.shell"

local TABLES = tonumber(os.getenv "FIRN_ROUND_TRIPS") or 300

local PIECES = {
  "", "", " ", "  ", "\t", "\n", "\r", "\r\n", ",", ";", "|", '"', '""', "'", "\\", "\\040", "#", "%", "!",
  "//", "=", "+", "-", "@", "--", "NaN", "#N/A", "inf", "null", "1", "0", "1.0", "1,5", "1,234", "1e5", "007",
  "T", "K", "C (J/K)", "Total", "word", "bytes:", "%41", "{", "[", "]", "[Data]", "```", "<html", "PK\3\4",
  "sep=;", "\0", "\26", "\127", "\255", "\xB5", "\xED\xB2\x80", "µ", "−", "１", "\u{A0}", "\u{FEFF}",
  "\u{2028}", "温度", "😀",
}
local NUMBERS = { 0, -0.0, 1, -1, 0.1, 1.234, 1234, 1e22, 2 ^ 53, 5e-324, 0 / 0, math.huge, -math.huge }

local function pick(list)
  return list[math.random(#list)]
end

local function text()
  local pieces = {}
  for i = 1, pick { 1, 1, 2, 3, 6 } do pieces[i] = pick(PIECES) end
  return table.concat(pieces)
end

local CELLS = {
  text, text,
  function() return pick { "1.0", "2", "--", "" } end,
  function() return pick(NUMBERS) + 0.0 end,
  function() return 0 / 0 end,
  function() return math.random(-2000, 2000) end,
  function() return math.random(1000, 9999) / 1000 end,
  function() return (string.unpack("d", string.pack("j", math.random(0)))) end,
}

local function random_table()
  local lists, names, rows = {}, {}, pick { 0, 1, 1, 2, 3, 8, 30 }
  for _ = 1, pick { 1, 1, 2, 2, 3, 6 } do
    local name, cell = math.random(3) == 1 and pick { "T", "C", "x y" } or text(), pick(CELLS)
    if name ~= "" and not lists[name] then
      names[#names + 1], lists[name] = name, {}
      for row = 1, rows do lists[name][row] = cell() end
    end
  end
  return names[1] and firn.table(lists):select(names) or random_table()
end

-- Numbers as their bits, so that 0 and -0 differ and NaN equals itself.
local function contents(data)
  local columns = {}
  for i, name in ipairs(data:columns()) do
    columns[i] = { name }
    for row, cell in ipairs(data:column(name)) do
      columns[i][row + 1] = type(cell) == "string" and ("%q"):format(cell) or cell ~= cell and "NaN"
        or ("%a"):format(cell)
    end
  end
  return columns
end

describe("firn.read gives back what data:write wrote", function()
  shell.work_in_scratch(before_each, after_each)

  for _, extension in ipairs { "csv", "tsv", "dat", "json" } do
    it("as ." .. extension, function()
      local path = "a." .. extension
      for seed = 1, TABLES do
        math.randomseed(seed)
        local data = random_table()
        os.remove(path)
        data:write(path)
        local context = ("seed %d: %q"):format(seed, shell.read(path))
        local ok, again = pcall(firn.read, path)
        assert(ok, ("%s\n%s"):format(again, context))
        assert.same(contents(data), contents(again), context)
        assert.same({}, again.meta.warnings or {}, context)
      end
    end)
  end

  it("with its meta, as .dat and .json", function()
    local data = firn.table { a = { 1 } }
    data.meta.method = "line\none \255"
    data.meta["odd: key\n"] = { seed = 1 << 62, list = { 0.1, true, "x" } }
    for _, path in ipairs { "a.dat", "a.json" } do
      data:write(path)
      assert.same(data.meta, firn.read(path).meta)
    end
  end)

  it("where a file had -0 among whole numbers", function()
    for _, original in ipairs { "a\n-0\n1\n", '{"a": [-0, 1]}' } do
      local data = firn.read(shell.write("original", original))
      data:write "a.csv"
      assert.same(contents(data), contents(firn.read "a.csv"))
    end
  end)

  it("where rows far down look unlike the first", function()
    local numbers, texts = {}, {}
    for i = 1, 3000 do numbers[i], texts[i] = i < 3000 and 0 / 0 or 0.5, i < 2990 and "" or "Total\n1,2" end
    local data = firn.table { a = texts, b = numbers }
    for _, extension in ipairs { "csv", "tsv", "dat", "json" } do
      data:write("a." .. extension)
      assert.same(contents(data), contents(firn.read("a." .. extension)))
    end
  end)

  it("whatever the locale", function()
    local made = shell.run "localedef -i de_DE -f UTF-8 ./de_DE.UTF-8"
    if made.status ~= 0 then return pending "the package 'locales' is missing" end
    shell.write("b.csv", "T;C (mJ/K)\n1,5;2,25\n")
    local result = shell.run("LOCPATH=. " .. shell.firn .. " -e " .. shell.quote [[
      assert(os.setlocale "de_DE.UTF-8" and tostring(0.5) == "0,5")
      local data = firn.calorimetry.read "b.csv"
      data.meta.mass = 0.5
      for _, path in ipairs { "a.csv", "a.dat", "a.json" } do
        data:write(path)
        firn.read(path):write "/dev/stdout"
        assert(path == "a.csv" or firn.read(path).meta.mass == 0.5)
      end]])
    assert.equal(("T,C\n1.5,2.25\n"):rep(3), result.stdout, result.stderr)
  end)
end)
