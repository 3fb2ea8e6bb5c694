-- Sends commands about a query to the server, and shows a search tree or a proof in a split.

local M = {}

function M.query_at_cursor(goal)
  return { uri = vim.uri_from_bufnr(0), line = vim.fn.line(".") - 1, goal = goal ~= "" and goal or nil }
end

function M.execute(command, query, on_result)
  local buffer = vim.api.nvim_get_current_buf()
  local client = vim.lsp.get_clients({ name = "plint", bufnr = buffer })[1]
  if not client then
    return vim.notify("plint is not running in this buffer: see :checkhealth plint", vim.log.levels.WARN)
  end
  client:request("workspace/executeCommand", { command = command, arguments = { query } }, function(problem, result)
    if problem then
      vim.notify("plint: " .. problem.message, vim.log.levels.WARN)
    else
      on_result(result)
    end
  end, buffer)
end

local function go_to_clause(explanation, code_window)
  local clause = vim.iter(explanation.clauses):find(function(each)
    return each.row == vim.fn.line(".")
  end)
  if clause and vim.api.nvim_win_is_valid(code_window) then
    vim.api.nvim_set_current_win(code_window)
    local place = { line = clause.line - 1, character = 0 }
    local location = { uri = explanation.files[clause.path], range = { start = place, ["end"] = place } }
    vim.lsp.util.show_document(location, "utf-8", { focus = true })
  end
end

local split

function M.show(command, query)
  local code_window = vim.api.nvim_get_current_win()
  M.execute(command, vim.tbl_extend("force", query, { format = "text" }), function(explanation)
    local buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(explanation.content, "\n", { trimempty = true }))
    vim.bo[buffer].modifiable = false
    vim.bo[buffer].bufhidden = "wipe"
    vim.bo[buffer].filetype = "plint-explanation"
    if split and vim.api.nvim_win_is_valid(split) and vim.bo[vim.fn.winbufnr(split)].filetype == "plint-explanation" then
      vim.api.nvim_win_set_buf(split, buffer)
      vim.api.nvim_set_current_win(split)
    else
      split = vim.api.nvim_open_win(buffer, true, { split = "below" })
    end
    vim.wo[split][0].wrap = false
    vim.keymap.set("n", "q", "<Cmd>close<CR>", { buffer = buffer })
    vim.keymap.set("n", "<CR>", function()
      go_to_clause(explanation, code_window)
    end, { buffer = buffer })
  end)
end

return M
