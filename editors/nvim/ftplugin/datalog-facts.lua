-- Only a tab separates the fields of a fact file.
vim.bo.expandtab = false
vim.bo.softtabstop = 0
vim.b.undo_ftplugin = "setlocal expandtab< softtabstop<"
