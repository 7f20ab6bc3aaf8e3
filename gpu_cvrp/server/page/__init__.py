"""What does a planner see in the browser? The scripts hold no routing logic, and need no build."""
