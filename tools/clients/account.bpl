type Ref;
type Field a;

const unique balance: Field int;
const unique frozen: Field bool;
var heap: <a>[Ref, Field a]a;

procedure Withdraw(this: Ref, amount: int)
  requires heap[this, balance] >= 0;
  modifies heap;
  ensures heap[this, balance] >= 0;
{
  if (!heap[this, frozen] && heap[this, balance] > amount) {
    heap[this, balance] := heap[this, balance] - amount;
  }
}

procedure Record(ledger: [Ref]int, this: Ref, amount: int) returns (next: [Ref]int)
  ensures next[this] >= ledger[this];
{
  next := ledger;
  if (amount > 0) { next[this] := next[this] + amount; }
}
