package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/spell"
)

// one accepts exactly one argument, and says what it should be.
func one(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s, and got %d", cmd.CommandPath(), what, len(args))
		}
		return nil
	}
}

// group returns a command that only holds others.
func group(name, short string, members ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short}
	var names []string
	for _, member := range members {
		cmd.AddCommand(member)
		names = append(names, member.Name())
		if cmd.Example == "" {
			cmd.Example = member.Example
		}
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		return fault.Input.Errorf("%s has no command %q.%s", cmd.CommandPath(), args[0], spell.Suggest(args[0], names))
	}
	return cmd
}

// addOverrides gives a command the flag --set, and completes its case file.
func addOverrides(cmd *cobra.Command, overrides *[]string) {
	cmd.Flags().StringArrayVar(overrides, "set", nil, "override a key of the case with a TOML value, as `KEY=VALUE`; may be repeated")
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"toml"}, cobra.ShellCompDirectiveFilterFileExt)
}
