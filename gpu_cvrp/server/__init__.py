"""How do browsers and programs reach one warm solver over HTTP?

`guards` decides who gets an answer, `dispatcher` runs the searches, `vroom` stands in for
vroom-express, `plans` keeps plans as jobs, and `page` is what a planner sees.
"""
