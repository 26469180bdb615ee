std = "lua54"
max_line_length = 110
exclude_files = { "build", "build-*" }
files["examples"] = { read_globals = { "firn", "lfs" } }
files["tests"] = { std = "+busted" }
