"""The Simple Book: single series, their away market and their opening."""
