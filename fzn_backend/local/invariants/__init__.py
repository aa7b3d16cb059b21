"""Operations and global constraints: all that is not a sum. Each reads its operands afresh."""
