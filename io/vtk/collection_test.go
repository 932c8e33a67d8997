package vtk_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/io/vtk"
)

var listedSnapshot = regexp.MustCompile(`timestep="(.*?)" file="(.*?)"`)

func TestCollectionContinues(t *testing.T) {
	folder := t.TempDir()
	path, foreign := filepath.Join(folder, "fields.pvd"), filepath.Join(folder, "fields", "notes.txt")
	orFail(0, os.Mkdir(filepath.Dir(foreign), 0o777))
	orFail(0, os.WriteFile(foreign, nil, 0o666))
	commtest.Run(t, func(c comm.Comm) error {
		add := func(series *vtk.Collection, steps ...int) {
			for _, step := range steps {
				orFail(0, series.Add(step, float64(step)/30, new(vtk.Piece)))
			}
		}
		expect := func(times ...string) {
			if c.Rank() > 0 {
				return
			}
			var got []string
			for _, match := range listedSnapshot.FindAllStringSubmatch(string(orFail(os.ReadFile(path))), -1) {
				if got = append(got, match[1]); len(readWritten(filepath.Join(folder, match[2]))) != c.Size() {
					t.Errorf("%s lacks pieces", match[2])
				}
			}
			files := orFail(os.ReadDir(filepath.Dir(foreign)))
			if fmt.Sprint(got) != fmt.Sprint(times) || len(files) != 1+len(times)*(1+c.Size()) {
				t.Errorf("got times %v and %d files, want times %v", got, len(files), times)
			}
		}
		const third = "0.3333333333333333"
		add(orFail(vtk.NewCollection(c, path)), 0, 10, 15, 30)
		expect("0", third, "0.5", "1")
		series := orFail(vtk.ResumeCollection(c, path, 10))
		expect("0", third)
		add(series, 10, 15, 15, 60)
		expect("0", third, "0.5", "2")
		return nil
	})
}

func TestResumeWithoutAWholeIndex(t *testing.T) {
	folder := t.TempDir()
	damaged := filepath.Join(folder, "damaged.pvd")
	orFail(0, os.WriteFile(damaged, []byte("<VTKFile><Coll"), 0o666))
	commtest.Run(t, func(c comm.Comm) error {
		if _, err := vtk.ResumeCollection(c, damaged, 5); fault.Of(err) != fault.Input || !strings.Contains(err.Error(), damaged) {
			t.Errorf("got %v", err)
		}
		_, err := vtk.ResumeCollection(c, filepath.Join(folder, "missing.pvd"), 5)
		return err
	})
}
