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

local marks = vim.api.nvim_create_namespace("plint.explanations")

--- Marks the clauses in the files that are open, so that they are found after an edit.
local function mark_clauses(explanation)
  local buffers = {}
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      vim.api.nvim_buf_clear_namespace(buffer, marks, 0, -1)
      buffers[vim.api.nvim_buf_get_name(buffer)] = buffer
    end
  end
  for _, clause in ipairs(explanation.clauses) do
    clause.buffer = buffers[vim.uri_to_fname(explanation.files[clause.path])]
    if clause.buffer then
      clause.mark = vim.api.nvim_buf_set_extmark(clause.buffer, marks, clause.line - 1, 0, { strict = false })
    end
  end
end

local function go_to_clause(explanation, code_window)
  local clause = vim.iter(explanation.clauses):find(function(each)
    return each.row == vim.fn.line(".")
  end)
  if clause and vim.api.nvim_win_is_valid(code_window) then
    vim.api.nvim_set_current_win(code_window)
    local is_marked = clause.mark and vim.api.nvim_buf_is_loaded(clause.buffer)
    local moved = is_marked and vim.api.nvim_buf_get_extmark_by_id(clause.buffer, marks, clause.mark, {})[1]
    local place = { line = moved or clause.line - 1, character = 0 }
    local location = { uri = explanation.files[clause.path], range = { start = place, ["end"] = place } }
    vim.lsp.util.show_document(location, "utf-8", { focus = true })
  end
end

local split

function M.show(command, query)
  local code_window = vim.api.nvim_get_current_win()
  M.execute(command, vim.tbl_extend("force", query, { format = "text" }), function(explanation)
    mark_clauses(explanation)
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
