local calls = require "support.calls"
local expect = require "support.expect"
local firn = require "firn"
local public = require "support.public"
local shell = require "support.shell"

local function missing_from(text, names)
  local missing = {}
  for _, name in ipairs(names) do
    if not text:find(name:gsub("%p", "%%%0") .. "%f[^%w_-]") then table.insert(missing, name) end
  end
  return missing
end

local function flags_of(command)
  local flags = {}
  for flag in shell.run(shell.firn .. command .. " --help").stdout:gmatch "%s(%-%-?%a[%w-]*)" do
    table.insert(flags, flag)
  end
  assert.is_true(#flags > 2)
  return flags
end

describe("the reference names", function()
  local reference = shell.run("cat docs/reference/*.md").stdout

  it("everything in the module", function()
    local names = {}
    for _, member in ipairs(public.members()) do
      -- An observable or a model may stand in a table under its namespace, by its last name.
      local short = type(member.value) == "table" and member.name:match "^firn%..-%.(.*)"
      table.insert(names, short and not reference:find(member.name, 1, true) and "`" .. short or member.name)
    end
    assert.same({}, missing_from(reference, names))
  end)

  it("every method", function()
    local names = { ":input", ":output" }
    for _, make in pairs(calls.objects) do
      for _, method in ipairs(public.methods((make()))) do table.insert(names, ":" .. method.name) end
    end
    assert.same({}, missing_from(reference, names))
  end)

  describe("every option of", function()
    shell.work_in_scratch(before_each, after_each)
    for _, member in ipairs(public.members()) do
      local names = {}
      if type(member.value) == "function" then
        it(member.name, function()
          for _, arguments in ipairs { calls.functions[member.name]() } do
            for _, name in ipairs(public.options(member.value, arguments)) do
              table.insert(names, "`" .. name)
            end
          end
          assert.same({}, missing_from(reference, names))
        end)
      end
    end
  end)

  it("every option of the command, and so does the manual page", function()
    assert.same({}, missing_from(shell.read "docs/reference/command.md", flags_of ""))
    assert.same({}, missing_from(shell.read("docs/firn.1"):gsub("\\f%u", ""):gsub("\\%-", "-"), flags_of ""))
  end)
end)

describe("the manual names every option of", function()
  for _, command in ipairs { "fit", "run", "reproduce" } do
    it("firn " .. command, function()
      local manual = shell.run("cat docs/*.md docs/reference/*.md").stdout
      assert.same({}, missing_from(manual, flags_of(" " .. command)))
    end)
  end
end)

describe("firn.help", function()
  local function help(subject)
    local result = shell.run(shell.firn .. " -e " .. shell.quote(("firn.help(%s)"):format(subject)))
    assert.equal(0, result.status, result.stderr)
    return result.stdout
  end

  it("shows a function's options, as plain text", function()
    local text = help "firn.sweep"
    assert.matches("^firn%.sweep.*\n  lattice .*\n  observables .*\n  per ", text)
    assert.not_matches("[`#]", (text:gsub("\n    [^\n]*", "")))
    assert.equal(text, help "'sweep'")
  end)

  it("takes methods and objects", function()
    assert.matches("^[^\n]*:where", help "firn.table { a = { 1 } }.where")
    assert.matches("^[^\n]*firn%.table", help "firn.table { a = { 1 } }")
  end)

  it("finds each method that heads a section, by its name", function()
    local headings = shell.run("grep -hoE '^#+ [a-z]+:[a-z]+' docs/reference/*.md").stdout
    assert.matches("study:output", headings)
    for name in headings:gmatch "%a+:%a+" do assert.matches(name, help(("%q"):format(name)), 1, true) end
  end)

  it("shows a built-in model or observable without the others", function()
    local model, observable = help "firn.models.schottky", help "firn.observables.chi"
    assert.matches("^firn%.models\n.*\n  schottky .*C0, Delta", model)
    assert.not_matches("\n  cubic ", model)
    assert.not_matches("firn.models.levels", model, 1, true)
    assert.matches("^firn%.observables\n.*\n  chi +susceptibility", observable)
    assert.not_matches("\n  Cv ", observable)
  end)

  it("lists every name when given none, and has something on each", function()
    local names = {}
    for _, member in ipairs(public.members()) do
      assert.matches("%a.*\n.*\n", help(("%q"):format(member.name)))
      table.insert(names, member.name:match "^firn%.[^.]*")
    end
    assert.same({}, missing_from(help "", names))
  end)

  it("suggests the name that was meant", function()
    expect.refusal(function() firn.help "swep" end, "'swep'", "did you mean 'sweep'?")
    expect.refusal(function() firn.help(print) end, "got a function")
  end)
end)
