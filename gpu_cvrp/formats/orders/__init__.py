"""How does a planner's table of orders become a problem?"""
