if vim.fn.has("nvim-0.11") == 1 then
  require("plint").setup()
else
  vim.notify("plint needs Neovim 0.11 or later", vim.log.levels.WARN)
end
