-- Runs the buffer's pinned queries and plunit tests, and puts the failures and their suspects into the quickfix list.

local M = {}

local function place(uri, position, text, kind)
  local column = (position.character or 0) + 1
  return { filename = vim.uri_to_fname(uri), lnum = position.line + 1, col = column, text = text, type = kind }
end

--- With `covers`, the clauses that no test enters, or in which none succeeds, are listed too.
function M.run(covers)
  local uri = vim.uri_from_bufnr(0)
  require("plint.explanations").execute("plint.runTests", { uri = uri, coverage = covers }, function(result)
    local items, counts = {}, { passed = 0, failed = 0, skipped = 0 }
    for _, test in ipairs(result.tests) do
      counts[test.verdict] = counts[test.verdict] + 1
      if test.verdict ~= "passed" then
        local text = ("%s: %s  %s"):format(test.verdict, test.name, test.reason)
        table.insert(items, place(uri, { line = test.line }, text, test.verdict == "failed" and "E" or "W"))
      end
      for _, suspect in ipairs(test.suspects) do
        table.insert(items, place(suspect.location.uri, suspect.location.range.start, "suspect: " .. suspect.message, "N"))
      end
    end
    for _, clause in ipairs(result.coverage) do
      if clause.succeeded == 0 then
        local text = clause.entered == 0 and "no test enters this clause" or "this clause succeeds in no test"
        table.insert(items, place(clause.uri, clause.range.start, text, "I"))
      end
    end
    local summary = ("%d passed, %d failed, %d skipped"):format(counts.passed, counts.failed, counts.skipped)
    vim.fn.setqflist({}, " ", { title = "plint: " .. summary, items = items })
    vim.cmd(#items > 0 and "botright copen" or "cclose")
    vim.notify("plint: " .. summary)
  end)
end

return M
