"""What more crew, time, bays or equipment would gain."""
