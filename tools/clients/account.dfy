class Account {
  var balance: int
  var frozen: bool

  method Withdraw(amount: int)
    requires balance >= 0
    modifies this
    ensures balance >= 0
  {
    if !frozen && balance > amount { balance := balance - amount; }
  }
}

method Record(ledger: map<int, int>, owner: int, amount: int) returns (next: map<int, int>)
  requires owner in ledger
  ensures owner in next && next[owner] >= ledger[owner]
{
  next := ledger;
  if amount > 0 { next := next[owner := next[owner] + amount]; }
}
