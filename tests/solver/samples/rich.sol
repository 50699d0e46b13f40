Route #1:
Route #2: 4
Route #3: 2 0 3
Route #4:
Cost 88
