"""FIX on sockets: connections, logons, rate limits, faults on demand and the resend store."""
