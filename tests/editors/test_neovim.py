"""The plugin in a real, headless Neovim, with no configuration but its folder on the runtime path."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness.tools import ROOT, absent, require

PLUGIN = ROOT / "editors" / "nvim"
COMPANY = """\
manages(ceo, cto).
manages(cto, dev).
above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).
%? above(ceo, X).
%? manages(ceo, X).
"""


def oldest_neovim():
    """`.ci/run` installs it beside the newest."""
    path = os.environ.get("PLINT_OLDEST_NVIM") or ROOT / ".tools" / "oldest-nvim" / "bin" / "nvim"
    return shutil.which(path) or absent("Neovim 0.11 (name it in PLINT_OLDEST_NVIM)")


@pytest.fixture(params=["newest", "0.11"])
def neovim(tmp_path, request):
    program = require("nvim") if request.param == "newest" else oldest_neovim()

    def run(script, files):
        project = tmp_path / "my prolog ü"
        project.mkdir()
        for name, text in {"plint.toml": "", **files}.items():
            (project / name).write_text(text)
        prelude = Path(__file__).with_name("neovim_prelude.lua").read_text()
        (tmp_path / "script.lua").write_text(prelude + script)
        main = f"local ok, problem = pcall(dofile, [[{tmp_path / 'script.lua'}]])"
        ending = "io.stdout:write(ok and 'passed' or problem); vim.cmd('qall!')"
        homes = {f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        done = subprocess.run(
            [
                *(program, "--headless", "--clean", "-n", "--cmd", f"lua vim.opt.rtp:prepend([[{PLUGIN}]])"),
                *("-c", f"lua vim.schedule(function() {main}; {ending} end)"),
            ],
            cwd=project,
            env=os.environ | homes | {"PATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=240,
        )
        assert done.stdout == "passed", done.stdout + done.stderr

    return run


def test_a_finding_and_a_hint_follow_edits_beside_a_looping_query(neovim):
    # This count is long but ends, and it has a minute: whatever waited for it would be seen after its hint.
    program = (
        "%? count(0).\ncount(N) :- N < 10 ** 12, M is N + 1, count(M).\nlikes(ann, tea).\n"
        "%? likes(ann, X).\nfond(X) :- likes(X, Y).\n"
    )
    script = """
        open("tea.pl")
        same(vim.bo.filetype, "prolog")
        same(eventually("the finding", function() return finding("singleton-variable") end).lnum, 4)
        hint_is(4, "X = tea.")
        vim.api.nvim_buf_set_lines(0, 2, 3, false, { "likes(ann, coffee)." })
        hint_is(4, "X = coffee.")
        vim.api.nvim_buf_set_lines(0, 4, 5, false, { "fond(X) :- likes(X, _)." })
        eventually("the finding go", function() return not finding("singleton-variable") end)
        same(hints()[1], "running…")
    """
    neovim(script, {"tea.pl": program, "plint.toml": "[budgets]\nsteps = 0\nseconds = 60\n"})


def test_a_fix_removes_the_finding_and_changes_the_hint(neovim):
    script = """
        open("company.pl")
        local found = eventually("the witness", function()
          local found = finding("left-recursion")
          return found and found.message:find("?- above", 1, true) and found
        end)
        eventually("the loop", function() return (hints()[5] or ""):find("loops") end)
        vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
        vim.lsp.buf.code_action({ apply = true, filter = function(action)
          return action.isPreferred and action.diagnostics[1].code == "left-recursion"
        end })
        hint_is(5, "X = cto ; X = dev.")
        eventually("the finding go", function() return not finding("left-recursion") end)
        vim.api.nvim_win_set_cursor(0, { 6, 0 })
        vim.cmd.PlintPin()
        eventually("the pin", function() return vim.fn.getline(7) == "%= X = cto." end)
    """
    neovim(script, {"company.pl": COMPANY})


def test_a_failing_pin_goes_into_the_quickfix_list_and_gets_its_repair(neovim):
    program = "rev([], []).\nrev([H|T], R) :- rev(T, S), append([H], S, R).\n%? rev([1,2,3], R).\n%= R = [3,2,1].\n"
    script = """
        open("rev.pl")
        vim.cmd("PlintTest!")
        local items = eventually("the list", function() return vim.fn.getqflist()[1] and vim.fn.getqflist() end)
        same({ items[1].lnum, items[1].type, items[2].lnum, items[2].col }, { 3, "E", 2, 29 })
        same({ items[#items].lnum, items[#items].text }, { 5, "no test enters this clause" })
        vim.cmd.cclose()
        eventually("the suspect", function()
          return vim.iter(vim.diagnostic.get(0, { lnum = 1 })):find(function(each) return each.col == 28 end)
        end)
        vim.api.nvim_win_set_cursor(0, { 2, 30 })
        eventually("the repair", function()
          vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.isPreferred end })
          return vim.wait(500, function() return text():find("append(S, [H], R)", 1, true) ~= nil end)
        end)
        hint_is(3, "R = [3, 2, 1].")
        eventually("the findings go", function() return not finding("query-mismatch") end)
    """
    neovim(script, {"rev.pl": program + "unused(1).\n"})


def test_a_rename_reaches_a_file_that_is_not_open(neovim):
    files = {
        "shapes.pl": ":- module(shapes, [area/2]).\narea(square(S), A) :- A is S * S.\n",
        "main.pl": ":- use_module(shapes).\ntotal(Ss, As) :- /* 😀 */ maplist(area, Ss, As).\n%? area(square(2), A).\n",
    }
    script = """
        open("shapes.pl")
        vim.api.nvim_win_set_cursor(0, { 2, 1 })
        vim.lsp.buf.rename("surface")
        eventually("the rename", function() return text():find("surface") end)
        same(text(), ":- module(shapes, [surface/2]).\\nsurface(square(S), A) :- A is S * S.")
        open("main.pl")
        same(vim.fn.getline(2), "total(Ss, As) :- /* 😀 */ maplist(surface, Ss, As).")
        same(vim.fn.getline(3), "%? surface(square(2), A).")
        hint_is(3, "A = 4.")
    """
    neovim(script, files)


def test_the_tree_opens_in_a_split_and_leads_to_its_clauses(neovim):
    script = """
        open("company.pl")
        vim.api.nvim_win_set_cursor(0, { 6, 0 })
        vim.cmd.PlintTree()
        eventually("the split", function() return vim.bo.filetype == "plint-explanation" end)
        same(#vim.api.nvim_list_wins(), 2)
        assert(text():find("X = cto"), text())
        vim.cmd.wincmd("p")
        vim.cmd.PlintWhy("manages(cto, dev)")
        eventually("the proof", function() return vim.bo.filetype == "plint-explanation" end)
        same(#vim.api.nvim_list_wins(), 2)
        assert(vim.fn.search([[line 2\\|company.pl:2]], "c") > 0, text())
        vim.api.nvim_buf_set_lines(vim.fn.bufnr("company.pl"), 0, 0, false, { "% Two new", "% lines." })
        vim.api.nvim_feedkeys(vim.keycode("<CR>"), "x", false)
        same({ vim.fn.expand("%:t"), vim.fn.line(".") }, { "company.pl", 4 })
    """
    neovim(script, {"company.pl": COMPANY})


def test_file_types_are_told_by_the_text(neovim):
    files = {
        "facts.pl": "likes(ann, tea).\n",
        "script.pl": "use strict;\nmy %seen;\n",
        "rules.pro": "a :- b.\n",
        "app.pro": "QT += widgets\n",
        "book.dl": "p(X) :- q(X).\n",
        "points.dl": ".decl p(x: number)\n",
        "short.pl": "while (<>) { chomp; }\n",
        "notes.pl": "/*\nmy (first) try;\n*/\np(Lonely).\n",
        "sine.plt": "plot sin(x)\n",
    }
    script = """
        local expected = { { "script.pl", "perl" }, { "short.pl", "perl" }, { "sine.plt", "gnuplot" },
                           { "app.pro", "conf" }, { "points.dl", "souffle" }, { "facts.pl", "prolog" },
                           { "rules.pro", "prolog" }, { "book.dl", "datalog" }, { "new.pl", "prolog" } }
        for _, pair in ipairs(expected) do
          vim.cmd.edit(pair[1])
          eventually(pair[2] .. " for " .. pair[1], function() return vim.bo.filetype == pair[2] end)
        end
        open("notes.pl")
        eventually("the finding", function() return finding("singleton-variable") end)
        same(vim.bo.filetype, "prolog")
        vim.cmd.edit("short.pl")
        eventually("Perl", function() return vim.bo.filetype == "perl" end)
        same({ vim.diagnostic.get(0), vim.lsp.get_clients({ bufnr = 0 }) }, { {}, {} })
        vim.cmd.edit("points.dl")
        eventually("Soufflé's comments", function() return vim.bo.commentstring == "// %s" end)
    """
    neovim(script, files)


def test_a_finding_shows_once(neovim):
    script = """
        open("a.pl")
        hint_is(2, "true.")
        vim.api.nvim_buf_set_lines(0, 1, 2, false, { "%? p(X), X = 1." })
        hint_is(2, "X = 1.")
        eventually("the finding", function() return finding("singleton-variable") end)
        vim.wait(500)
        same(#vim.diagnostic.get(0), 1)
    """
    neovim(script, {"a.pl": "p(Lonely).\n%? p(1).\n"})


def test_a_hint_follows_a_fact_file_in_which_tab_types_a_tab(neovim):
    script = """
        vim.o.expandtab = true
        open("roads.dl")
        hint_is(3, "y = 2.")
        vim.cmd.split("road.facts")
        vim.cmd("normal cc1\\t3")
        vim.cmd.write()
        vim.cmd.close()
        hint_is(3, "y = 3.")
    """
    program = ".decl road(x: number, y: number)\n.input road\n//? road(1, y).\n"
    neovim(script, {"roads.dl": program, "road.facts": "1\t2\n"})


def test_built_parsers_highlight_both_grammars_and_the_health_check_passes(neovim):
    require("cc")
    script = """
        vim.lsp.enable("plint", false)
        local function health()
          vim.cmd("checkhealth plint")
          return eventually("the report", function() return text():find("souffle parser") and text() end)
        end
        local function captured(file, row, column, name)
          vim.cmd.edit(file)
          vim.treesitter.get_parser(0):parse(true)
          local captures = vim.treesitter.get_captures_at_pos(0, row, column)
          assert(vim.startswith(captures[#captures].capture, name), vim.inspect(captures))
        end
        assert(health():find("PlintBuildParsers"))
        vim.cmd.PlintBuildParsers()
        captured("company.pl", 2, 0, "function")
        captured("company.pl", 2, 6, "variable")
        vim.filetype.add({ filename = { ["points.dl"] = "souffle" } })
        captured("points.dl", 0, 1, "keyword")
        captured("points.dl", 1, 2, "number")
        captured("points.dl", 1, 8, "comment")
        local report = health()
        assert(report:find("OK plint") and not report:find("WARNING") and not report:find("ERROR"), report)
    """
    neovim(script, {"company.pl": COMPANY, "points.dl": ".decl p(x: number)\np(1). // one\n"})


def test_the_help_has_a_tag_for_every_command(neovim, tmp_path):
    shutil.copytree(PLUGIN / "doc", tmp_path / "help" / "doc")
    script = f"""
        vim.opt.rtp:append([[{tmp_path / "help"}]])
        vim.cmd.helptags([[{tmp_path / "help" / "doc"}]])
        local commands = vim.fn.getcompletion("Plint", "command")
        assert(#commands >= 5)
        for _, command in ipairs(commands) do
          vim.cmd.help(":" .. command)
          assert(vim.fn.getline("."):find(command))
        end
    """
    neovim(script, {})


@pytest.mark.parametrize("grammar", ["prolog", "souffle"])
def test_the_highlight_queries_are_the_grammar_s_own(grammar):
    source = ROOT / "grammar" / f"tree-sitter-{grammar}" / "queries" / "highlights.scm"
    copy = PLUGIN / "queries" / f"plint_{grammar}" / "highlights.scm"
    assert copy.read_text() == source.read_text(), f"cp {source} {copy}"
