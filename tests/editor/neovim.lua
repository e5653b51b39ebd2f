-- Opens the module that loses work, takes the first repair, saves, and waits for the finding to go.
local function wait_for(what, condition)
  assert(vim.wait(120000, condition, 50), 'timed out waiting for ' .. what)
end

vim.cmd('filetype on')
vim.cmd.edit(vim.fn.fnameescape('my lib/mail.js'))
wait_for('a diagnostic', function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]
local marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1]
assert(marked == "post('/mail');", marked)

vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.title:find('response wait') end })
wait_for('the repair', function() return vim.bo.modified end)
vim.cmd.write()
wait_for('a clean file', function() return #vim.diagnostic.get(0) == 0 end)
