"""Links the rewritten modules into pages, of which a board holds only those in use.

A page is one function, method, class or table, compiled on its own. No module and no import is
left: where the code names a definition, it asks `steelyard_firmware.paging.pager` for its page.

| Step | File |
|---|---|
| Find every definition, and what each name in it stands for | `program`, `names` |
| Decide what stays in memory, and what shares a page | `residence` |
| Write each page's source | `pages`, `strings` |
| Put the pages and their indexes into one file | `archive` |
"""
