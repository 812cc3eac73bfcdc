// Checks probity's keys, seals and proofs with Go's sumdb packages, which share no code with it.
//
// Usage: sumdb-check PROBITY, in an empty folder.
package main

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"reflect"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func require(holds bool, claim string, details ...any) {
	if !holds {
		log.Fatal("it is not true that ", claim, " ", details)
	}
}

func read(name string) string {
	return string(must(os.ReadFile(name)))
}

func write(name, content string) {
	must(0, os.WriteFile(name, []byte(content), 0o600))
}

// probity runs the binary, requires an exit status of it, and returns what it printed.
func probity(status int, arguments ...string) string {
	var out, complaints bytes.Buffer
	command := exec.Command(os.Args[1], arguments...)
	command.Stdout, command.Stderr = &out, &complaints
	err := command.Run()
	require(command.ProcessState.ExitCode() == status, "probity exits as expected", arguments, err, &out, &complaints)
	return out.String()
}

// tree is a log as tlog stores it.
type tree struct {
	lines  []string
	hashes []tlog.Hash
}

func (t *tree) ReadHashes(indexes []int64) ([]tlog.Hash, error) {
	hashes := make([]tlog.Hash, len(indexes))
	for i, index := range indexes {
		hashes[i] = t.hashes[index]
	}
	return hashes, nil
}

func (t *tree) size() int64 {
	return int64(len(t.lines))
}

// grow adds events until there are size, and writes the log.
func (t *tree) grow(size int64) {
	for n := t.size(); n < size; n++ {
		line := fmt.Sprintf(`{"time":"2026-01-01T00:00:00Z","event":"own","subject":"u%d","type":"é%d"}`, n%3, n)
		if n%5 == 4 {
			line += "\r"
		}
		t.hashes = append(t.hashes, must(tlog.StoredHashes(n, []byte(line), t))...)
		t.lines = append(t.lines, line+"\n")
	}
	write("log.jsonl", strings.Join(t.lines, ""))
}

// root departs from tlog, whose empty tree is all zeros, to follow the RFC.
func (t *tree) root() tlog.Hash {
	if t.size() == 0 {
		return sha256.Sum256(nil)
	}
	return must(tlog.TreeHash(t.size(), t))
}

// checkpoint is written here because tlog's own has Go's origin fixed in it.
func (t *tree) checkpoint(keyName string) string {
	return fmt.Sprintf("%s/log.jsonl\n%d\n%s\n", keyName, t.size(), t.root())
}

// checkExtract returns how many proofs it checked.
func checkExtract(t *tree, subject string, verifier note.Verifier) int {
	lines := strings.Split(strings.TrimSpace(probity(0, "extract", "--subject", subject, "log.jsonl")), "\n")
	for i, line := range lines {
		var event struct {
			Extract struct {
				Line  int64
				End   string
				Proof tlog.RecordProof
				Seals []string
			}
		}
		must(0, json.Unmarshal([]byte(line), &event))
		cited := event.Extract
		if i == len(lines)-1 {
			opened := must(note.Open([]byte(cited.Seals[0]), note.VerifierList(verifier)))
			require(opened.Text == t.checkpoint("acme"), "an extract holds the checkpoint", opened.Text)
			break
		}
		leaf := tlog.RecordHash([]byte(line[:strings.LastIndex(line, `,"extract":{`)] + "}" + cited.End))
		must(0, tlog.CheckRecord(cited.Proof, t.size(), t.root(), cited.Line-1, leaf))
		require(reflect.DeepEqual(cited.Proof, must(tlog.ProveRecord(t.size(), cited.Line-1, t))), "the proofs are equal", line)
	}
	return len(lines) - 1
}

// checkOurSeals has Go judge what probity writes as a log grows.
func checkOurSeals() {
	probity(0, "keygen", "acme")
	verifier := must(note.NewVerifier(strings.TrimSpace(read("acme.pub"))))
	signer := must(note.NewSigner(strings.TrimSpace(read("acme.key"))))
	t := &tree{}
	sizes := []int64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 100, 1023, 1024, 1025, 5000}
	for _, size := range sizes {
		t.grow(size)
		probity(0, "seal", "--key", "acme.key", "log.jsonl")
		seal := read("log.jsonl.seal")
		opened := must(note.Open([]byte(seal), note.VerifierList(verifier)))
		require(opened.Text == t.checkpoint("acme"), "the checkpoint has Go's root", opened.Text)
		require(string(must(note.Sign(&note.Note{Text: opened.Text}, signer))) == seal, "Go signs the same bytes", seal)
		proofs := 0
		for subject := int64(0); subject < 3 && subject < size; subject++ {
			proofs += checkExtract(t, fmt.Sprint("u", subject), verifier)
		}
		require(proofs == int(size), "each line has a proof", size)
	}
	fmt.Println("Go accepts", len(sizes), "seals, and the proof of every line in each")
}

// checkTheirSeals has probity judge what Go writes, with a witness's signature and an extension line.
func checkTheirSeals() {
	var signers []note.Signer
	for _, name := range []string{"witness", "go"} {
		private, public, err := note.GenerateKey(rand.Reader, name)
		write(name+".key", must(private, err))
		write(name+".pub", public)
		signers = append(signers, must(note.NewSigner(private)))
	}
	t := &tree{}
	t.grow(11)
	seal := string(must(note.Sign(&note.Note{Text: t.checkpoint("go") + "an extension\n"}, signers...)))
	write("log.jsonl.seal", seal)
	write("earlier", seal)
	probity(0, "verify", "--key", "go.pub", "log.jsonl")
	probity(1, "verify", "--key", "acme.pub", "log.jsonl")
	t.grow(30)
	probity(0, "seal", "--key", "go.key", "log.jsonl")
	probity(0, "verify", "--key", "go.pub", "--since", "earlier", "log.jsonl")
	fmt.Println("probity accepts Go's keys and seals")
}

func main() {
	write("policy.toml", "version = 1\n[policy.all]\ntypes = ['*']\n")
	checkOurSeals()
	checkTheirSeals()
}
