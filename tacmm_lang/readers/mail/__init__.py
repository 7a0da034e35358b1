"""Reads the headers of mail: an mbox, one message, a maildir, or a folder with messages at any depth.

`finding` lists the files, `mailbox` cuts the headers out of each, and `fields` picks out what they say. `gathering`
makes a table of that, `copies` counts each message once, and `listing` gives the edges. The first two load no numerics.
"""
