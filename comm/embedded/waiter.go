package embedded

import (
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// Waking a sleeper costs up to 100 microseconds, so a rank spins for a
	// few times that before it sleeps.
	longestSpin  = 400 * time.Microsecond
	shortestSpin = 2 * time.Microsecond
	// Ranks that keep sleeping keep each other late. An occasional long spin
	// finds out that the machine has become quiet again.
	sleepsPerLongSpin  = 64
	pollsPerClockCheck = 256
)

// padding keeps what different ranks write on different cache lines.
type padding [128]byte

// waiter is how one rank waits, in all its communicators.
type waiter struct {
	world    *world
	patience time.Duration // shrinks when spinning does not pay
	sleeps   int
	_        padding
	asleep   atomic.Bool
	alarm    chan struct{}
	_        padding
}

func newWaiter(w *world) *waiter {
	return &waiter{world: w, patience: longestSpin, alarm: make(chan struct{}, 1)}
}

// await returns once the counter has the wanted value. Whoever gives it that
// value calls wake.
func (w *waiter) await(counter *atomic.Int64, want int64) {
	if counter.Load() == want || w.world.spin && w.spin(counter, want) {
		return
	}
	for counter.Load() != want {
		if w.world.aborted.Load() != nil {
			runtime.Goexit()
		}
		w.asleep.Store(true)
		missed := counter.Load() == want || w.world.aborted.Load() != nil
		if missed && w.asleep.CompareAndSwap(true, false) {
			continue
		}
		w.world.pause()
		<-w.alarm
	}
}

var epoch = time.Now()

// spin polls the counter for a while, and reports whether that was enough.
func (w *waiter) spin(counter *atomic.Int64, want int64) bool {
	limit := w.patience
	if w.sleeps%sleepsPerLongSpin == 0 {
		limit = longestSpin
	}
	var start, waited time.Duration
	for waited < limit {
		for range pollsPerClockCheck {
			if counter.Load() == want {
				w.patience = min(2*max(w.patience, waited), longestSpin)
				return true
			}
		}
		now := time.Since(epoch)
		if start == 0 {
			start = now
		}
		waited = now - start
	}
	w.patience = max(w.patience/2, shortestSpin)
	w.sleeps++
	return false
}

func (w *waiter) wake() {
	if w.asleep.Load() && w.asleep.CompareAndSwap(true, false) {
		w.world.awake.Add(1)
		w.alarm <- struct{}{}
	}
}
