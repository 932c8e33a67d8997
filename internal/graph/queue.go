package graph

// queue is a heap of vertices by gain. Of equal gains the newest comes first,
// which keeps a search working on one place.
type queue struct {
	entries []entry
	places  []int32 // one more than a vertex's index in entries; 0 if absent
	clock   uint32
}

type entry struct {
	key    int64 // the gain, then the clock
	vertex int32
}

func newQueue(vertices int32) queue { return queue{places: make([]int32, vertices)} }

func (q *queue) empty() bool { return len(q.entries) == 0 }

func (q *queue) top() (vertex, gain int32) {
	return q.entries[0].vertex, int32(q.entries[0].key >> 32)
}

// set inserts a vertex or changes its gain.
func (q *queue) set(vertex, gain int32) {
	q.clock++
	e := entry{int64(gain)<<32 | int64(q.clock), vertex}
	if q.places[vertex] == 0 {
		q.entries = append(q.entries, e)
		q.places[vertex] = int32(len(q.entries))
	}
	q.settle(int(q.places[vertex])-1, e)
}

// remove takes a vertex out, if it is there.
func (q *queue) remove(vertex int32) {
	i := int(q.places[vertex]) - 1
	if i < 0 {
		return
	}
	last := q.entries[len(q.entries)-1]
	q.entries, q.places[vertex] = q.entries[:len(q.entries)-1], 0
	if i < len(q.entries) {
		q.settle(i, last)
	}
}

func (q *queue) clear() {
	for _, e := range q.entries {
		q.places[e.vertex] = 0
	}
	q.entries, q.clock = q.entries[:0], 0
}

// settle stores e, starting from the vacant index i.
func (q *queue) settle(i int, e entry) {
	entries := q.entries
	for i > 0 && entries[(i-1)/2].key < e.key {
		q.put(i, entries[(i-1)/2])
		i = (i - 1) / 2
	}
	for child := 2*i + 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) && entries[child+1].key > entries[child].key {
			child++
		}
		if entries[child].key <= e.key {
			break
		}
		q.put(i, entries[child])
		i = child
	}
	q.put(i, e)
}

func (q *queue) put(i int, e entry) { q.entries[i], q.places[e.vertex] = e, int32(i+1) }
