-- A suffix cannot tell Prolog from Perl, or Soufflé from textbook Datalog. The server judges the text, and says so.

local M = {}

-- Neovim's names, where they differ from the server's.
local NAMES = { plaintext = "conf", idl = "idlang", proguard = "conf", qmake = "conf", hpgl = "text" }

function M.register()
  vim.filetype.add({
    extension = {
      pl = function(_, buffer)
        local first = buffer and vim.api.nvim_buf_get_lines(buffer, 0, 1, false)[1] or ""
        return vim.g.filetype_pl or (first:find("^#!.*perl") and "perl" or "prolog")
      end,
      pro = "prolog",
      plt = "prolog",
      prolog = "prolog",
      P = "prolog",
      dl = "datalog",
      datalog = "datalog",
      facts = "datalog-facts",
    },
  })
end

--- Handles `plint/otherLanguage`. A buffer is corrected once, so that the user's own choice afterwards stands.
function M.correct(_, notice, context)
  local buffer = vim.uri_to_bufnr(notice.uri)
  if not vim.api.nvim_buf_is_loaded(buffer) or vim.b[buffer].plint_corrected then
    return
  end
  vim.b[buffer].plint_corrected = true
  -- Reading the file again makes Neovim guess again.
  vim.api.nvim_create_autocmd("BufReadPre", {
    buffer = buffer,
    once = true,
    callback = function()
      vim.b[buffer].plint_corrected = nil
    end,
  })
  if notice.language ~= "souffle" then
    vim.lsp.buf_detach_client(buffer, context.client_id)
  end
  vim.treesitter.stop(buffer)
  vim.bo[buffer].filetype = NAMES[notice.language] or notice.language
end

return M
