"""An instance cut down to a part of its plan, and the plan of that part merged back."""
