"""Read a table in five steps: `text`, `layout`, `columns`, `time` and `flags`.

Each step guesses a part of one `Reading`, unless a keyword states it. `read` joins the steps.
"""
