-- Turns plint on: file types, the server, hints, highlighting and commands.

local M = {}

local function show_lenses(buffer)
  if vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
    return
  end
  -- Neovim 0.11 asks for lenses only when told to.
  local function refresh()
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
  vim.api.nvim_create_autocmd({ "InsertLeave", "TextChanged", "CursorHold" }, {
    group = vim.api.nvim_create_augroup("plint.lenses." .. buffer, {}),
    buffer = buffer,
    callback = refresh,
  })
  refresh()
end

local function on_attach(event)
  local client = vim.lsp.get_client_by_id(event.data.client_id)
  if not client or client.name ~= "plint" then
    return
  end
  local options = vim.g.plint or {}
  if options.hints ~= false then
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
  end
  if options.lenses then
    show_lenses(event.buf)
  end
end

local function add_commands()
  local command = vim.api.nvim_create_user_command
  for name, server_command in pairs({ PlintTree = "plint.tree", PlintWhy = "plint.why" }) do
    command(name, function(call)
      local explanations = require("plint.explanations")
      explanations.show(server_command, explanations.query_at_cursor(call.args))
    end, { nargs = "?", desc = "Explain the query under the cursor, or the goal given" })
  end
  for name, server_command in pairs({ PlintMore = "plint.moreAnswers", PlintPin = "plint.pinAnswers" }) do
    command(name, function()
      local explanations = require("plint.explanations")
      explanations.execute(server_command, explanations.query_at_cursor(""), function() end)
    end, { desc = "Show more answers to the query under the cursor, or pin them" })
  end
  command("PlintSwipl", function()
    local explanations = require("plint.explanations")
    -- Neovim has no restricted mode: typing the command is the user's consent.
    local query = vim.tbl_extend("error", explanations.query_at_cursor(""), { trusted = true })
    explanations.execute("plint.runWithSwipl", query, vim.notify)
  end, { desc = "Run the query under the cursor on swipl, with no sandbox" })
  command("PlintTest", function(call)
    require("plint.testing").run(call.bang)
  end, { bang = true, desc = "Run the buffer's tests into the quickfix list; with !, list uncovered clauses too" })
  command("PlintBuildParsers", function()
    require("plint.parsers").build()
  end, { desc = "Compile plint's tree-sitter parsers" })
end

--- Runs when the plugin loads. Calling it again does no harm.
function M.setup()
  require("plint.filetypes").register()
  add_commands()
  local group = vim.api.nvim_create_augroup("plint", {})
  vim.api.nvim_create_autocmd("LspAttach", { group = group, callback = on_attach })
  vim.api.nvim_create_autocmd("FileType", {
    group = group,
    pattern = { "prolog", "datalog", "souffle" },
    callback = function(event)
      if (vim.g.plint or {}).highlight ~= false then
        require("plint.parsers").highlight(event.buf)
      end
    end,
  })
  vim.lsp.enable("plint")
end

return M
