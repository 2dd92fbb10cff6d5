"""What happened: time and bouts of each activity, by trial, subject, day and hour."""
