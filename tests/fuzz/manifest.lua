-- Feeds damaged manifests to the reader. Each must be refused with a reason, or else be safe to act on and
-- read back the same once written. From the project's root, best on a sanitized build:
--
--   firn tests/fuzz/manifest.lua --seconds 600
local argparse = require "argparse"
local manifest = require "firn.studies.manifest"

local parser = argparse "manifest.lua"
parser:option("--seed"):default(tostring(os.time())):convert(tonumber)
parser:option("--cases"):convert(tonumber)
parser:option("--seconds"):default("600"):convert(tonumber)
local options = parser:parse()

local ORIGINAL = assert(io.open "tests/fixtures/study-format-1/manifest.json"):read "a"
local VALUES = {
  "null", "true", "[]", "{}", "[[]]", "[null,1]", "{1:2}", '["a":1]', '{"a"}', "-1", "0.5", "1e999", "-0.0",
  "2", "99999999999999999999", '""', '"."', '".."', '"../x"', '"/x"', '"source/../../x"',
  '"source/./a//b"', '".firn/a"', '"manifest.json"',
  '"\\u0000"', '"\\ud800"', '"\\u-001"', '"\255"', '"a\\nb"', '"%s"', "/*", ("["):rep(300),
  '"' .. ("a/"):rep(3000) .. '"',
}

local function pick(list)
  return list[math.random(#list)]
end

local function replace_one(text, pattern, replace)
  local chosen, seen = math.random(select(2, text:gsub(pattern, "")) + 1), 0
  return (text:gsub(pattern, function(match)
    seen = seen + 1
    return seen == chosen and replace(match) or nil
  end))
end

local MUTATIONS = {
  function(text, at) return text:sub(1, at - 1) .. string.char(math.random(0, 255)) .. text:sub(at + 1) end,
  function(text, at) return text:sub(1, at) .. text:sub(at + math.random(60)) end,
  function(text, at) return text:sub(1, at) .. text:sub(math.max(1, at - math.random(200))) end,
  function(text, at) return text:sub(1, at) .. pick(VALUES) .. text:sub(at + 1) end,
  function(text, at) return text:sub(1, at) end,
  function(text) return replace_one(text, "[^\n]*\n", function() return "" end) end,
  function(text) return replace_one(text, '%b""', function() return pick(VALUES) end) end,
  function(text) return replace_one(text, ":[^,%[{\n]+", function() return ":" .. pick(VALUES) end) end,
  function(text) return replace_one(text, ":%b[]", function() return ":" .. pick(VALUES) end) end,
  function(text) return replace_one(text, ":%b{}", function() return ":" .. pick(VALUES) end) end,
}

local function examine(text)
  local contents, problem = manifest.decode(text)
  if not contents then
    -- A refusal is placed at our call; any other position means that Lua itself stumbled.
    assert(problem:find "^%S*fuzz/manifest%.lua:%d+: ", problem)
    return false
  end
  for _, records in ipairs { contents.sources, contents.inputs, contents.outputs } do
    for _, record in ipairs(records) do
      local path = "/" .. record.path .. "/"
      assert(not (path:find "/%.?%.?/" or path:find "\0"), "an unsafe path got through")
    end
  end
  local written = manifest.encode(contents)
  assert(manifest.encode(assert(manifest.decode(written))) == written, "it does not read back")
  return true
end

math.randomseed(options.seed)
local cases, accepted, deadline = 0, 0, os.time() + options.seconds
assert(not examine(("["):rep(1e6)))
while cases ~= options.cases and os.time() < deadline do
  local text = ORIGINAL
  for _ = 1, math.random(3) do text = pick(MUTATIONS)(text, math.random(#text + 1)) end
  local ok, outcome = pcall(examine, text)
  if not ok then error(("seed %d, case %d: %s\n%s"):format(options.seed, cases + 1, outcome, text), 0) end
  cases, accepted = cases + 1, accepted + (outcome and 1 or 0)
end
print(("%d cases, %d accepted, seed %d"):format(cases, accepted, options.seed))
