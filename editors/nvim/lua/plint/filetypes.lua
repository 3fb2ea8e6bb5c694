-- A suffix cannot tell Prolog from Perl, or Soufflé from textbook Datalog: the text does.

local M = {}

local PERL = {
  "^#!.*perl",
  "^%s*use strict.*;",
  "^%s*use warnings.*;",
  "^%s*use v?5[%d.]*;",
  "^%s*package [%w_:]+;",
  "^%s*my [$@%%(].*;",
  "^%s*sub [%w_]+%s*{",
}
local SOUFFLE = { "^%s*%.decl%s", "^%s*%.type%s", "^%s*%.comp%s", "^%s*%.init%s", "^%s*%.output%s", "^%s*#include%s" }
-- Qt and IDL projects are named .pro too, and gnuplot scripts .plt.
local PROLOG = { "^%s*:%-", "^%l[%w_]*%b()%s*:%-", "^%l[%w_]*%b()%s*%.", "^%l[%w_]*%s*:%-", "%-%->", "^%%%?" }

local function has_line(buffer, patterns, line_count)
  for _, line in ipairs(buffer and vim.api.nvim_buf_get_lines(buffer, 0, line_count, false) or {}) do
    for _, pattern in ipairs(patterns) do
      if line:find(pattern) then
        return true
      end
    end
  end
  return false
end

local function if_prolog(_, buffer)
  local is_empty = not buffer or vim.api.nvim_buf_get_offset(buffer, vim.api.nvim_buf_line_count(buffer)) <= 1
  return (is_empty or has_line(buffer, PROLOG, 200)) and "prolog" or nil
end

local function datalog(_, buffer)
  return has_line(buffer, SOUFFLE, -1) and "souffle" or "datalog"
end

function M.register()
  vim.filetype.add({
    extension = {
      pl = function(_, buffer)
        return vim.g.filetype_pl or (has_line(buffer, PERL, 100) and "perl" or "prolog")
      end,
      prolog = "prolog",
      P = "prolog",
      dl = datalog,
      datalog = datalog,
    },
    -- A pattern that gives nil leaves the file to Neovim's own rules.
    pattern = { [".*%.pro"] = if_prolog, [".*%.plt"] = if_prolog },
  })
end

return M
