Route #1: 7 6 8 5
Route #2: 24 26 12 15
Route #3: 21 28 20 11
Route #4: 19 16 18 29
Route #5: 13 22 25 17
Route #6: 2 14 23 9
Cost 508.022530806449
