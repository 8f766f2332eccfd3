"""`place`, and memberships for further articles in clusters that are held fixed."""
