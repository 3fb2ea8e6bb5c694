-- Builds plint's tree-sitter parsers and highlights with them.
-- They have names of their own, since another plugin's `prolog` parser would not fit our queries.

local M = {}

M.GRAMMARS = { "prolog", "souffle" }
local GRAMMAR_OF = { prolog = "prolog", datalog = "prolog", souffle = "souffle" }

local function sources(grammar)
  local this_file = vim.uv.fs_realpath(debug.getinfo(1, "S").source:sub(2))
  return vim.fs.joinpath(vim.fn.fnamemodify(this_file, ":h:h:h:h:h"), "grammar", "tree-sitter-" .. grammar, "src")
end

local function library(grammar)
  return vim.fs.joinpath(vim.fn.stdpath("data"), "plint", grammar .. ".so")
end

--- The name of the grammar's language, if its parser is built and loads.
function M.load(grammar)
  local language = "plint_" .. grammar
  if vim.uv.fs_stat(library(grammar)) then
    local called, loaded = pcall(vim.treesitter.language.add, language, { path = library(grammar), symbol_name = grammar })
    return called and loaded and language or nil
  end
end

function M.highlight(buffer)
  local filetype = vim.bo[buffer].filetype
  local language = GRAMMAR_OF[filetype] and M.load(GRAMMAR_OF[filetype])
  -- A parser built from an older grammar may not fit the queries: `:checkhealth plint` says so.
  if language and pcall(vim.treesitter.query.get, language, "highlights") then
    vim.treesitter.language.register(language, filetype)
    vim.treesitter.start(buffer, language)
  end
end

function M.compiler()
  return vim.iter({ vim.env.CC or "cc", "gcc", "clang" }):find(function(name)
    return vim.fn.executable(name) == 1
  end)
end

function M.build()
  local compiler = M.compiler() or error("plint: building the parsers needs a C compiler; set $CC", 0)
  for _, grammar in ipairs(M.GRAMMARS) do
    local folder, target = sources(grammar), library(grammar)
    if not vim.uv.fs_stat(folder) then
      error("plint: " .. folder .. " is missing; the plugin must stay inside a clone of plint", 0)
    end
    vim.fn.mkdir(vim.fs.dirname(target), "p")
    -- Writing over a loaded library would crash Neovim; renaming over it does not.
    local command = { compiler, "-shared", "-fPIC", "-O1", "-I", folder, "-o", target .. ".new" }
    for name in vim.fs.dir(folder) do
      if name:match("%.c$") then
        table.insert(command, vim.fs.joinpath(folder, name))
      end
    end
    local run = vim.system(command, { text = true }):wait()
    if run.code ~= 0 then
      error("plint: the " .. grammar .. " parser did not compile:\n" .. run.stderr, 0)
    end
    assert(vim.uv.fs_rename(target .. ".new", target))
  end
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    M.highlight(buffer)
  end
  vim.notify("plint: the parsers are built")
end

return M
