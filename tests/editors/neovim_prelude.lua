-- What the scripts of test_neovim.py use. A script fails by raising an error.

function eventually(what, probe)
  local value
  local function holds()
    value = probe()
    return value
  end
  if not vim.wait(1000 * (vim.env.PLINT_TEST_PATIENCE or 90), holds, 20) then
    error(("never saw %s; hints: %s; findings: %s"):format(what, vim.inspect(hints()), vim.inspect(vim.diagnostic.get(0))))
  end
  return value
end

--- The hints that Neovim holds for the buffer, by line from 1.
function hints()
  local labels = {}
  for _, hint in ipairs(vim.lsp.inlay_hint.get({ bufnr = 0 })) do
    labels[hint.inlay_hint.position.line + 1] = hint.inlay_hint.label
  end
  return labels
end

function hint_is(line, label)
  eventually(label, function()
    return hints()[line] == label
  end)
end

function finding(rule)
  return vim.iter(vim.diagnostic.get(0)):find(function(diagnostic)
    return diagnostic.code == rule
  end)
end

function open(file)
  vim.cmd.edit(file)
  eventually("the server", function()
    return vim.lsp.get_clients({ name = "plint", bufnr = 0 })[1]
  end)
end

function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), "\n")
end

function same(actual, expected)
  assert(vim.deep_equal(actual, expected), vim.inspect(actual) .. " is not " .. vim.inspect(expected))
end
