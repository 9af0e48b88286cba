# One file for each header of csrc/, which explains the declarations.
