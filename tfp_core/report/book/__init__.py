"""The chapters of the plan book, which `plan_book.py` binds."""
