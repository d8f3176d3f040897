using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using System.Text.Json;

namespace QSwitch.Experiments;

/// <summary>A user's <see cref="IProtocol"/> from a .NET assembly.</summary>
internal sealed class AssemblyScheduler(UserScheduler scheduler, IProtocol protocol) : IOwnedProtocol
{
    private static readonly ConcurrentDictionary<string, Assembly> LoadedByHash = new();

    /// <summary>Each option goes to the constructor's parameter or to the property of its name.</summary>
    /// <exception cref="BadInputException">The type is missing, or cannot be built with these options.</exception>
    public static AssemblyScheduler Load(UserScheduler scheduler, IReadOnlyDictionary<string, JsonElement> options)
    {
        try
        {
            var assembly = LoadedByHash.GetOrAdd(scheduler.Sha256, _ => LoadAssembly(scheduler));
            return new AssemblyScheduler(scheduler, Build(scheduler, FindType(scheduler, assembly), options));
        }
        catch (BadImageFormatException)
        {
            throw scheduler.LoadError("the file is not a .NET assembly.");
        }
        catch (TargetInvocationException error)
        {
            throw scheduler.LoadError(Trace(error.InnerException!));
        }
        catch (Exception error) when (error is ReflectionTypeLoadException or TypeLoadException or IOException)
        {
            throw scheduler.LoadError(error.Message.Trim());
        }
    }

    // Once this call is hot, the runtime would inline the user's method, which then is missing from a trace.
    [MethodImpl(MethodImplOptions.NoOptimization | MethodImplOptions.NoInlining)]
    public void Choose(SwitchView view)
    {
        try
        {
            protocol.Choose(view);
        }
        catch (Exception error)
        {
            throw scheduler.Failure(view, Trace(error), error);
        }
    }

    public void Dispose() => (protocol as IDisposable)?.Dispose();

    private static string Trace(Exception error)
    {
        string[] own = ["   at QSwitch.Core.", "   at QSwitch.Experiments.", "   at System.Reflection."];
        var lines = error.ToString().Split(Environment.NewLine);
        return string.Concat(
            lines
                .Where(line => !own.Any(start => line.StartsWith(start, StringComparison.Ordinal)))
                .Select(line => $"\n{line}")
        );
    }

    // What the program has itself, such as QSwitch.Core, is shared. Any other reference is looked for beside the file.
    private static Assembly LoadAssembly(UserScheduler scheduler)
    {
        var context = new AssemblyLoadContext(scheduler.Name);
        context.Resolving += (_, reference) =>
            Path.Combine(Path.GetDirectoryName(scheduler.Path)!, $"{reference.Name}.dll") is var beside
            && File.Exists(beside)
                ? context.LoadFromAssemblyPath(beside)
                : null;
        var symbols = Path.ChangeExtension(scheduler.Path, ".pdb");
        return context.LoadFromStream(
            new MemoryStream(scheduler.Content),
            File.Exists(symbols) ? new MemoryStream(File.ReadAllBytes(symbols)) : null
        );
    }

    private static Type FindType(UserScheduler scheduler, Assembly assembly)
    {
        Type[] protocols =
            assembly.GetType(scheduler.Member) is { } named && IsProtocol(named)
                ? [named]
                : [.. assembly.GetTypes().Where(IsProtocol)];
        if (
            protocols.Where(type => type.FullName == scheduler.Member || type.Name == scheduler.Member).ToArray()
            is [var only]
        )
        {
            return only;
        }

        var names = protocols.Length == 0 ? "none" : string.Join(", ", protocols.Select(type => type.FullName));
        throw scheduler.LoadError(
            $"the name must fit exactly one class that implements IProtocol. The file has {names}."
        );
    }

    private static bool IsProtocol(Type type) =>
        type.IsAssignableTo(typeof(IProtocol)) && type is { IsAbstract: false, ContainsGenericParameters: false };

    private static IProtocol Build(UserScheduler scheduler, Type type, IReadOnlyDictionary<string, JsonElement> options)
    {
        string? OptionFor(string member) =>
            options.Keys.FirstOrDefault(key =>
                key.Replace("_", "").Equals(member.Replace("_", ""), StringComparison.OrdinalIgnoreCase)
            );

        object? Value(string option, Type wanted)
        {
            try
            {
                return options[option].Deserialize(wanted, RunResult.JsonOptions);
            }
            catch (Exception error) when (error is JsonException or NotSupportedException)
            {
                throw scheduler.LoadError($"the option {option} is {options[option]}, which is no {wanted.Name}.");
            }
        }

        var constructors = type.GetConstructors()
            .OrderByDescending(constructor => constructor.GetParameters().Length)
            .ToArray();
        var chosen = constructors.FirstOrDefault(constructor =>
            constructor.GetParameters().All(parameter => parameter.IsOptional || OptionFor(parameter.Name!) is not null)
        )
            ?? throw scheduler.LoadError(
                $"scheduler.options fits no public constructor. The class has {string.Join("; ", constructors.Select(Describe).DefaultIfEmpty("none"))}."
            );
        var parameters = chosen.GetParameters();
        var built = chosen.Invoke([
            .. parameters.Select(parameter =>
                OptionFor(parameter.Name!) is { } option ? Value(option, parameter.ParameterType) : Type.Missing
            ),
        ]);
        foreach (var option in options.Keys.Except(parameters.Select(parameter => OptionFor(parameter.Name!))))
        {
            var property = type.GetProperties()
                .FirstOrDefault(property => property.CanWrite && OptionFor(property.Name) == option)
                ?? throw scheduler.LoadError($"it has no parameter or property for the option {option}.");
            property.SetValue(built, Value(option!, property.PropertyType));
        }

        return (IProtocol)built;
    }

    private static string Describe(ConstructorInfo constructor) =>
        $"({string.Join(", ", constructor.GetParameters().Select(parameter => parameter.Name))})";
}
