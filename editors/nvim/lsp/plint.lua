-- How Neovim starts plint. `vim.lsp.config("plint", {...})` overrides any of it.

---@type vim.lsp.Config
return {
  cmd = { "plint", "server" },
  filetypes = { "prolog", "datalog", "souffle" },
  root_markers = { "plint.toml", "pack.pl", ".git" },
  init_options = { showsExplanations = true, correctsLanguage = true },
  handlers = { ["plint/otherLanguage"] = require("plint.filetypes").correct },
  settings = { plint = vim.empty_dict() },
  commands = {
    ["plint.showTree"] = function(command)
      require("plint.explanations").show("plint.tree", command.arguments[1])
    end,
    ["plint.showWhy"] = function(command)
      require("plint.explanations").show("plint.why", command.arguments[1])
    end,
  },
}
