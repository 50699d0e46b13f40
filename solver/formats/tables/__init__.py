"""The planners' tables, as CSV files and workbooks."""
