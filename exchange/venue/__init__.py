"""What every kind of order shares: books, allocation, the record of live orders, timers and the calendar."""
