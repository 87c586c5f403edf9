"""Check one step of a derivation (`derivation`), and judge one printed number (`ledger`)."""
