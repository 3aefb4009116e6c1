package continuous

// A heap gives back its values by least key, and among equal keys by least
// order. Keys are compared as instants are. Unlike container/heap it does not
// allocate for each value.
type heap[T any] []entry[T]

type entry[T any] struct {
	key, order int64
	value      T
}

func (e *entry[T]) precedes(other *entry[T]) bool {
	return before(e.key, other.key) || e.key == other.key && e.order < other.order
}

func (h *heap[T]) push(key, order int64, value T) {
	added := entry[T]{key, order, value}
	*h = append(*h, added)
	all, i := *h, len(*h)-1
	for ; i > 0 && added.precedes(&all[(i-1)/2]); i = (i - 1) / 2 {
		all[i] = all[(i-1)/2]
	}
	all[i] = added
}

func (h *heap[T]) pop() T {
	all, last := *h, len(*h)-1
	top, i := all[0].value, 0
	for child := 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && all[child+1].precedes(&all[child]) {
			child++
		}
		if !all[child].precedes(&all[last]) {
			break
		}
		all[i] = all[child]
	}
	all[i] = all[last]
	*h = all[:last]
	return top
}

// A fifo gives back its values in the order in which they came.
type fifo[T any] struct {
	values []T
	head   int
}

func (f *fifo[T]) held() []T { return f.values[f.head:] }

// add returns room for n more values. To fill it field by field is much faster
// than to append a struct, which the compiler first builds on the stack.
func (f *fifo[T]) add(n int) []T {
	old := len(f.values)
	if old+n > cap(f.values) {
		f.values = append(f.values, make([]T, n)...)
	}
	f.values = f.values[:old+n]
	return f.values[old:]
}

func (f *fifo[T]) addOne() *T {
	old := len(f.values)
	if old == cap(f.values) {
		var zero T
		f.values = append(f.values, zero)
	}
	f.values = f.values[:old+1]
	return &f.values[old]
}

// drop forgets the first n values.
func (f *fifo[T]) drop(n int) {
	if f.head += n; 2*f.head >= len(f.values) {
		f.values, f.head = f.values[:copy(f.values, f.held())], 0
	}
}
