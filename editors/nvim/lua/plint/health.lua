-- `:checkhealth plint`.

local M = {}

local function check_server()
  local command = vim.lsp.config.plint.cmd
  if type(command) ~= "table" then
    return vim.health.info("The server is started by a function of yours")
  end
  if vim.fn.executable(command[1]) == 0 then
    return vim.health.error(command[1] .. " is not on the PATH", {
      "With Python 3.11 or later and a clone of plint, run `pipx install path/to/plint`",
      'Or name it: vim.lsp.config("plint", { cmd = { "/path/to/plint", "server" } })',
    })
  end
  local run = vim.system(vim.list_extend(vim.list_slice(command, 1, #command - 1), { "--version" })):wait(20000)
  if run.code == 0 then
    vim.health.ok(vim.trim(run.stdout) .. " at " .. vim.fn.exepath(command[1]))
  else
    vim.health.error(command[1] .. " does not run: " .. vim.trim(run.stderr or ""))
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = "plint" })) do
    vim.health.info("Running in " .. (client.root_dir or "no project"))
  end
end

local function check_parser(grammar)
  local language = require("plint.parsers").load(grammar)
  if not language then
    vim.health.warn("The " .. grammar .. " parser is not built", { "Run :PlintBuildParsers, which needs a C compiler" })
  elseif pcall(vim.treesitter.query.get, language, "highlights") then
    vim.health.ok("The " .. grammar .. " parser and its queries load")
  else
    vim.health.error("The " .. grammar .. " parser is out of date", { "Run :PlintBuildParsers and restart Neovim" })
  end
end

function M.check()
  vim.health.start("plint")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("plint needs Neovim 0.11 or later")
  end
  check_server()
  vim.iter(require("plint.parsers").GRAMMARS):each(check_parser)
  if vim.fn.executable("swipl") == 0 then
    vim.health.info("SWI-Prolog is not on the PATH, so definitions in its libraries cannot be shown")
  end
end

return M
