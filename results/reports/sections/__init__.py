"""The sections of a scan's report. `scan_report.SECTIONS` lists them in their order.

A section is a module `NAME_section.py` with a template `templates/sections/NAME.html`. Its function
`content(findings)` returns what the template reads as `s`, or None to leave the section out. It may
also have `caveats(findings)`, whose sentences are given once, under "How to read this".
"""
