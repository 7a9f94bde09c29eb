"""From a path or standard input to projects, and from a project's file to text with its code blanked out.

Read `projects.py` first. Nothing here writes to the disk or runs what it reads.
"""
