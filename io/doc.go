// Package io holds no code: each file format has a package below it.
package io
