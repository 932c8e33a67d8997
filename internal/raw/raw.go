package raw

import "unsafe"

// Size returns the size of a T in bytes.
func Size[T any]() int {
	var value T
	return int(unsafe.Sizeof(value))
}

// Bytes returns the memory of values.
func Bytes[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*Size[T]())
}

// Values returns the values held in data, which is aligned for T.
func Values[T any](data []byte) []T {
	if len(data) < Size[T]() {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/Size[T]())
}

// Aligned returns size fresh bytes, aligned to 8.
func Aligned(size int) []byte {
	return Bytes(make([]uint64, (size+7)/8))[:size]
}
