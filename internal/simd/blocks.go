package simd

// Quad is the four unknowns of a node, and Block couples two nodes, by rows.
type (
	Quad  = [4]float32
	Block = [16]float32
)

// BlockRows sets y[i] = b[i] + sign (A x)[i] for one row of blocks after
// another, so y may be x, as in a substitution. A nil b counts as zero. The
// assembly trusts the indices.
func BlockRows(y, b []Quad, sign float32, rows []Row, columns []int32, blocks []Block, x []Quad) {
	if level > scalar && len(rows) > 0 && len(columns) > 0 && len(x) > 0 {
		var first *float32
		if b != nil {
			first = &b[0][0]
		}
		blockRowsAVX2(&y[0][0], first, sign, &rows[0], len(rows), &columns[0], &blocks[0][0], &x[0][0])
		return
	}
	for _, row := range rows {
		var s0, s1, s2, s3 float32
		for k := row.From; k < row.To; k++ {
			a, v := &blocks[k], &x[columns[k]]
			s0 += a[0]*v[0] + a[1]*v[1] + a[2]*v[2] + a[3]*v[3]
			s1 += a[4]*v[0] + a[5]*v[1] + a[6]*v[2] + a[7]*v[3]
			s2 += a[8]*v[0] + a[9]*v[1] + a[10]*v[2] + a[11]*v[3]
			s3 += a[12]*v[0] + a[13]*v[1] + a[14]*v[2] + a[15]*v[3]
		}
		var t Quad
		if b != nil {
			t = b[row.Index]
		}
		y[row.Index] = Quad{t[0] + sign*s0, t[1] + sign*s1, t[2] + sign*s2, t[3] + sign*s3}
	}
}

// AddBlockProduct adds factor times the product of a and b to c, which is
// neither.
func AddBlockProduct(c *Block, factor float32, a, b *Block) {
	if level > scalar {
		blockProductAVX2(&c[0], factor, &a[0], &b[0])
		return
	}
	for i := 0; i < 16; i += 4 {
		for j := range 4 {
			c[i+j] += factor * (a[i]*b[j] + a[i+1]*b[4+j] + a[i+2]*b[8+j] + a[i+3]*b[12+j])
		}
	}
}

// AddBlock adds factor times a to c.
func AddBlock(c *Block, factor float32, a *Block) {
	if level > scalar {
		addBlockAVX2(&c[0], factor, &a[0])
		return
	}
	for k := range c {
		c[k] += factor * a[k]
	}
}
