"""The board: a read-only web server with the current plan. Private.

One thread, in `poller`, reads the database and holds the current plan. Requests are answered from that, so
they put no load on the database and do not wait for one that is away. Open pages ask `/live` for the plan's
version and the notices, and fetch their content again when it is out of date.
"""
