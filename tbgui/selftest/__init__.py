"""Cases with known answers, through every part that depends on the computer or on how the program was built."""
