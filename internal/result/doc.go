// Package result writes and reads the small files of a result folder:
// summary.json, history.csv, the line profiles and the raster that pictures
// are drawn from. It knows no ranks: one process writes, and any may read,
// also while the run goes on.
//
// A reader whose file is missing returns an error that matches fs.ErrNotExist.
package result
