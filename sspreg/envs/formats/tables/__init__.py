"""Tables of transitions, of logged steps and of roads, in text files and workbooks."""
